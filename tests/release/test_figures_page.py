"""The command that writes the figures page. Nothing is timed here."""

import re
from importlib import import_module
from pathlib import Path

import pytest

BENCHMARKS = Path(__file__).parents[2] / "benchmarks"


@pytest.fixture
def figures(monkeypatch):
    monkeypatch.syspath_prepend(BENCHMARKS)
    monkeypatch.setenv("PYTHONPATH", str(BENCHMARKS))
    monkeypatch.setenv("PYTHONUTF8", "1")
    return import_module("figures")


def test_every_benchmark_has_its_place_and_every_table_is_in_one(figures):
    reporting = {
        path.stem
        for path in BENCHMARKS.glob("*.py")
        if re.search(r"^ .*finish\(\)$", path.read_text("utf-8"), re.M)
    }
    assert set(figures.scripts()) == reporting
    assert set(figures.places(figures.FIGURES)) - reporting == {"machine", "paper-table"}
    assert "|" not in figures.PLACE.sub("", figures.FIGURES.read_text("utf-8"))
    assert figures.places(figures.PAGES[1]).items() <= figures.places(figures.FIGURES).items()


def test_a_miss_is_written_as_a_miss(figures, write):
    script = "import harness as h; h.report('A', 1234.56, at_least=2000); "
    script += "h.report('B', 0.012345, detail='d'); h.finish()"
    blocks, met = figures.measure(write(script, "demo.py"))
    page = figures.filled("Before\n<!-- figures: demo -->\nold\n<!-- end -->\nAfter", blocks)
    assert not met
    assert page.splitlines()[5:] == [
        "| A | **1,235, a miss** | ≥ 2,000 |  |",
        "| B | 0.0123 |  | d |",
        "",
        "<!-- end -->",
        "After",
    ]


def test_a_script_that_breaks_off_gives_no_figures(figures, write):
    assert figures.measure(write("import harness; harness.report('A', 1); 1 / 0", "demo.py")) is None
