"""`wecjax report` on folders other than a study's."""

import json
import shutil
from pathlib import Path

import pytest
import shapely
from small_study import SITE

import wec_jax
from wec_jax.farm.stored import load_farms

STORED = Path(__file__).parents[1] / "stored/format-1"


@pytest.fixture
def site(tmp_path):
    wec_jax.save_site(SITE, tmp_path / "bay.nc")
    return tmp_path / "bay.nc"


def test_a_shared_folder_is_drawn_again_as_it_was(wecjax, site, tmp_path):
    out = tmp_path / "out"
    wecjax("optimise", "--site", site, "--wecs", 3, "--time-limit", 2, "--out", out)
    wecjax("farm", "--site", site, "--wecs", 3, "--power-matrix", "generic", "--out", out)
    wecjax("finance", out / "farm.json", "--out", out)
    drawn = {
        name: (out / name).read_bytes() for name in ("layout.png", "siting.png", "farm.html", "finance.html")
    }
    for path in (site, *(out / name for name in drawn)):
        path.unlink()
    assert json.loads(wecjax("report", out, "--json").stdout)["kinds"] == ["optimum", "farm", "finance"]
    assert [name for name, content in drawn.items() if (out / name).read_bytes() != content] == []


def test_a_farms_maps_and_lease_are_stored(tmp_path):
    lease = shapely.box(SITE.x[4], SITE.y[4], SITE.x[-5], SITE.y[-5])
    lonlat = shapely.transform(lease, SITE.to_lonlat, interleaved=False)
    (tmp_path / "lease.geojson").write_text(shapely.to_geojson(lonlat))
    results = [wec_jax.search_farm(SITE, wecs=wecs, lease=tmp_path / "lease.geojson") for wecs in (1, 3)]
    wec_jax.save_farm(results, tmp_path)
    for farm, result in zip(load_farms(tmp_path), results, strict=True):
        assert farm.maps["lcoe"].values == pytest.approx(result.maps()["lcoe"], nan_ok=True)
        assert farm.areas.lease.area == pytest.approx(lease.area, rel=1e-4) and farm.areas.excluded is None


def test_no_report_takes_the_old_page_and_its_figures_away(wecjax, tmp_path):
    folder = shutil.copytree(STORED / "finance", tmp_path / "money")
    assert wecjax("report", folder, "--figures", "svg").exit_code == 0
    assert (folder / "finance.html").exists() and list(folder.glob("finance_figures/*.svg"))
    assert wecjax("finance", "--preset", "aws", "--out", folder, "--no-report").exit_code == 0
    assert {path.suffix for path in folder.glob("[!.]*")} == {".json", ".csv"}


def test_a_released_folder_says_what_it_lacks(wecjax, tmp_path):
    done = wecjax("report", shutil.copytree(STORED / "optimum", tmp_path / "best"))
    assert done.exit_code == 2 and "Run `wecjax optimise --out" in done.stderr
    done = wecjax("report", STORED / "farm", "--out", tmp_path / "farm")
    assert done.exit_code == 0 and "maps cannot be drawn" in done.stderr
    assert "Line by line" in (tmp_path / "farm/farm.html").read_text("utf-8")


@pytest.mark.parametrize("kind", ["design", "climate"])
def test_results_that_lack_a_part_are_refused_with_the_remedy(wecjax, tmp_path, kind):
    folder = shutil.copytree(STORED / kind, tmp_path / kind)
    results = json.loads((folder / f"{kind}.json").read_text("utf-8"))
    del results["scenario" if kind == "design" else "states"]
    (folder / f"{kind}.json").write_text(json.dumps(results, indent=2))
    done = wecjax("report", folder)
    assert done.exit_code == 2 and f"Run `wecjax {kind}` again" in done.stderr


@pytest.mark.parametrize(
    ("words", "name"),
    [("farm", "farm_layout.csv"), ("finance aws", "finance.html"), ("optimise", "layout.png")],
)
def test_a_users_file_stops_the_command(wecjax, tmp_path, words, name):
    (tmp_path / name).write_text("mine")
    done = wecjax(*words.split(), "--out", tmp_path)
    assert done.exit_code == 2 and name in done.stderr and not done.stdout
    assert [path.read_text() for path in tmp_path.glob("[!.]*")] == ["mine"]
