import pytest
from browser import opened
from sample_sites import bay

from wec_jax.economics.finance import finance
from wec_jax.economics.project_file import load_project
from wec_jax.farm.search import search_farm
from wec_jax.report.farm.page import write_farm_report
from wec_jax.report.finance.figures import cash_flow_figure
from wec_jax.report.finance.page import write_finance_report
from wec_jax.report.frame.text import number

pytestmark = pytest.mark.filterwarnings("ignore::wec_jax.WecJaxWarning")
NAME = "<b>$\\frac$ & co"


@pytest.fixture(scope="module")
def farms(tmp_path_factory):
    site = bay(reconstruction=True)
    results = [
        search_farm(
            site, name=NAME, power_matrix="generic", facing=(255, 285), lines=(1, 2), cell=(120, 150)
        ),
        search_farm(site, wecs=1),
    ]
    return results, write_farm_report(results, tmp_path_factory.mktemp("farm") / "farm.html")


def test_the_farm_report_holds_its_figures_and_the_results_numbers(farms):
    results, path = farms
    html = path.read_text("utf-8")
    titles = ("The converters compared", "Energy and cost by position", "What the arrangement is worth")
    for words in (*titles, "Cash flow and debt cover", "What moves the LCOE", "reconstruction"):
        assert words in html
    assert all(number(result.best.finance.lcoe_constant, 1) in html for result in results)


def test_it_opens_offline_and_shows_a_users_name_as_text(farms):
    with opened(farms[1]) as page:
        assert NAME in page.inner_text("body")
        assert page.evaluate("[...document.images].every(image => image.src.startsWith('data:'))")


def test_the_finance_report_of_a_project_without_debt_that_never_pays(tmp_path):
    result = finance(load_project("aws", plain=True, costs={"opex": 1e6}, terms={"tariff": 1}))
    html = write_finance_report(result, tmp_path / "finance.html").read_text("utf-8")
    assert "no debt" in html and number(result.lcoe_constant, 1) in html and "is a fit" in html


def test_the_bars_of_the_cash_flow_add_up_to_the_revenue():
    result = finance(load_project("wave-dragon", costs={"opex_share": 0.02}))
    bars = cash_flow_figure(result).axes[0].containers
    totals = [sum(heights) for heights in zip(*(stack.datavalues for stack in bars), strict=True)]
    assert totals == pytest.approx(result.cash_flow["revenue"][1:] / 1e6)
