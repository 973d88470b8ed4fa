"""Draws performance.svg from performance.tsv. With --check, only tells whether it is current."""

import argparse
import csv
import math
import sys
from dataclasses import dataclass
from html import escape
from pathlib import Path

TABLE = Path(__file__).with_name("performance.tsv")
CHART = TABLE.with_suffix(".svg")

TITLE = "Total CPU seconds through IPASIR (shorter is better)"
SOLVERS = {"satcore": "satcore", "cadical": "CaDiCaL", "minisat": "MiniSat"}
OWN_COLOUR, PEER_COLOUR = "#0969da", "#8c959f"

WIDTH, MARGIN, ROW_HEIGHT = 640, 16, 20
BARS_LEFT, LONGEST_BAR = 88, 470


@dataclass(frozen=True)
class Suite:
    label: str
    seconds: dict[str, float]


def read_suites() -> list[Suite]:
    suites = []
    with TABLE.open(encoding="utf-8-sig", newline="") as file:
        rows = csv.DictReader(file, delimiter="\t", restval="")
        for row in rows:
            try:
                suites.append(Suite(row["label"], {solver: parse_seconds(row[solver]) for solver in SOLVERS}))
            except KeyError as column:
                sys.exit(f"{TABLE}:1: there is no column {column}")
            except ValueError as error:
                sys.exit(f"{TABLE}:{rows.line_num}: {error}")
    return suites


def parse_seconds(cell: str) -> float:
    seconds = float(cell)
    if not 0 < seconds < math.inf:
        raise ValueError(f"expected a positive time, found {cell!r}")
    return seconds


def text(left: float, baseline: int, content: str, *, bold: bool = False) -> str:
    weight = ' font-weight="bold"' if bold else ""
    return f'<text x="{left:g}" y="{baseline}"{weight}>{escape(content)}</text>'


def draw(suites: list[Suite]) -> str:
    longest = max(seconds for suite in suites for seconds in suite.seconds.values())
    baseline = MARGIN + 12
    shapes = [text(MARGIN, baseline, TITLE)]
    for suite in suites:
        baseline += ROW_HEIGHT + 12
        shapes.append(text(MARGIN, baseline, suite.label, bold=True))
        for solver, seconds in suite.seconds.items():
            baseline += ROW_HEIGHT
            length = round(LONGEST_BAR * seconds / longest, 1)
            colour = OWN_COLOUR if solver == "satcore" else PEER_COLOUR
            shapes += [
                text(MARGIN, baseline, SOLVERS[solver]),
                f'<rect x="{BARS_LEFT}" y="{baseline - 12}" width="{length:g}" height="14" fill="{colour}"/>',
                text(BARS_LEFT + length + 6, baseline, f"{seconds:.1f} s"),
            ]
    height = baseline + MARGIN
    lines = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{height}"',
        f'  viewBox="0 0 {WIDTH} {height}" role="img" font-family="sans-serif" font-size="13" fill="#1f2328">',
        f"<title>{escape(TITLE)}</title>",
        # An image cannot see the page's theme, so it brings its own background.
        f'<rect width="{WIDTH}" height="{height}" rx="6" fill="#f6f8fa"/>',
        *shapes,
        "</svg>",
    ]
    return "\n".join(lines) + "\n"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--check", action="store_true", help="write nothing, and fail if the chart is stale")
    arguments = parser.parse_args()
    chart = draw(read_suites())
    if not arguments.check:
        CHART.write_text(chart, encoding="utf-8")
    elif not CHART.exists() or CHART.read_text(encoding="utf-8") != chart:
        sys.exit(f"{CHART} is stale: run `python3 docs/chart.py`")


if __name__ == "__main__":
    main()
