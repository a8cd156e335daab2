"""Run every benchmark, each in a process of its own, and write JSON, tables and a plot."""

import argparse
import json
import platform
import subprocess
import sys
from pathlib import Path
from typing import Any

import harness

from wec_jax.files import write_json, write_text
from wec_jax.report.frame import style
from wec_jax.threads import usable_cores

HERE = Path(__file__).parent
BENCHMARKS = sorted(path.stem for path in HERE.glob("*.py") if "\ndef measure(" in path.read_text("utf-8"))


def markdown(name: str, result: dict[str, Any]) -> str:
    header, rows = harness.table_of(result)
    lines = [f"| {' | '.join(cells)} |" for cells in (header, ["---"] * len(header), *rows)]
    return "\n".join([f"## {name}", "", *lines, "", *(f"- {line}" for line in harness.remarks(result)), ""])


def plot(peers: dict[str, Any], path: Path) -> None:
    """Speed, and beside it how well each GA searches."""
    rows = [row for row in peers["rows"][::-1] if row["evaluations a second"]]
    names, lcoe_key = [row["GA"] for row in rows], next(key for key in rows[0] if key.startswith("LCOE"))
    colours = ["#0072b2" if name.startswith("wecjax") else "#9aa5b1" for name in names]
    with style.styled():
        figure, (speed, quality) = style.new_figure(1, 2, height=2.6, sharey=True)
        bars = speed.barh(names, [row["evaluations a second"] for row in rows], color=colours, log=True)
        speed.bar_label(bars, fmt=lambda rate: f"{float(f'{rate:.3g}'):,.0f}", padding=3)
        speed.set(xlabel="Evaluations a second, one core", xlim=(3e3, 5e8))
        excess = [100 * ((row[lcoe_key] or float("nan")) / peers["optimum, EUR/MWh"] - 1) for row in rows]
        quality.bar_label(quality.barh(names, excess, color=colours), fmt="{:.1f} %", padding=3)
        quality.set(xlabel=f"{lcoe_key}: % above the optimum")
        quality.margins(x=0.22)
        style.save_figure(figure, path)


def plot_devices(throughput: dict[str, Any], path: Path) -> None:
    """The CPU, and beside it the GPU if one was measured."""
    rows, card = throughput["rows"][::-1], throughput["GPU"]
    devices = {"CPU": f"CPU, {usable_cores()} cores"} | ({"GPU": card} if card else {})
    with style.styled():
        figure, axes = style.new_figure(height=2.8)
        height = 0.8 / len(devices)
        for at, (device, label) in enumerate(devices.items()):
            rates = [row[f"{device} evaluations a second"] / 1e6 for row in rows]
            places = [row + 0.4 - (at + 0.5) * height for row in range(len(rows))]
            axes.bar_label(
                axes.barh(places, rates, height, label=label, log=bool(card)), fmt="{:,.1f}", padding=3
            )
        axes.set_yticks(range(len(rows)), [row["work"] for row in rows])
        axes.set(xlabel="Million evaluations a second" + " (no GPU was found)" * (not card))
        axes.margins(x=0.12)
        style.legend_below(figure)
        style.save_figure(figure, path)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=BENCHMARKS, default=BENCHMARKS)
    parser.add_argument("--quick", action="store_true", help="smaller jobs, for a first look")
    parser.add_argument("--out", type=Path, default=HERE / "out")
    flags, results, failed = parser.parse_args(), {}, []
    machine = f"{platform.machine()}, {usable_cores()} cores, Python {platform.python_version()}"
    for name in flags.only:
        words = [sys.executable, HERE / f"{name}.py", "--json", *["--quick"] * flags.quick]
        done = subprocess.run(words, stdout=subprocess.PIPE, text=True)
        if done.returncode:
            failed.append(name)
            continue
        results[name] = json.loads(done.stdout)
        print(markdown(name, results[name]), flush=True)
        write_json(flags.out / "benchmarks.json", {"format": 1, "machine": machine, "results": results})
        tables = [markdown(*item) for item in results.items()]
        write_text(flags.out / "benchmarks.md", "\n".join([f"# Benchmarks: {machine}\n", *tables]))
    if "peers" in results:
        plot(results["peers"], flags.out / "benchmarks.png")
    if "throughput" in results:
        plot_devices(results["throughput"], flags.out / "devices.png")
    print(f"Written to {flags.out}." + f" Failed: {', '.join(failed)}." * bool(failed))
    return bool(failed)


if __name__ == "__main__":
    sys.exit(main())
