"""The folder of one `optimize` run: its result, the case it answers, and its trace."""

import csv
import json
from dataclasses import replace
from pathlib import Path
from typing import Any

from optlayout.formats.atomic import write_atomically
from optlayout.formats.case_file import build_case
from optlayout.formats.case_writer import case_to_data
from optlayout.formats.csv_out import write_csv
from optlayout.formats.design_file import build_design
from optlayout.formats.document import Document, read_document
from optlayout.formats.result_file import RESULT_NAME, save_result
from optlayout.formats.text import read_text
from optlayout.model.case import Case
from optlayout.model.evaluation import evaluate
from optlayout.model.result import Result, Run

_CASE_NAME = "case.json"
_TRACE_NAME = "trace.csv"
_RUN_KEYS = {"solver": str, "seed": int, "evaluations": int, "iterations": int, "seconds": float}


def save_run(case: Case, result: Result, folder: Path) -> None:
    save_result(result, folder / RESULT_NAME)
    write_atomically(folder / _CASE_NAME, json.dumps(case_to_data(case), indent=1) + "\n")
    if result.run:
        write_csv(folder / _TRACE_NAME, ("evaluations", "seconds", "objective"), result.run.trace)


def load_run(folder: Path) -> tuple[Case, Result]:
    case, document = build_case(read_document(folder / _CASE_NAME)), read_document(folder / RESULT_NAME)
    result = restored_result(case, document)
    if result.run is None or not (folder / _TRACE_NAME).exists():
        return case, result
    try:
        _, *rows = csv.reader(read_text(folder / _TRACE_NAME, 100_000_000).splitlines())
        trace = tuple((int(count), float(seconds), float(cost)) for count, seconds, cost in rows)
    except (ValueError, csv.Error):
        raise Document(None, str(folder / _TRACE_NAME)).error(
            [], "damaged; delete it to report without it"
        ) from None
    return case, replace(result, run=replace(result.run, trace=trace))


def restored_result(case: Case, document: Document) -> Result:
    """A saved result, scored again, with the record of its run."""
    result = evaluate(case, build_design(document))
    saved: Any = document.data.get("run")
    if not saved:
        return result
    try:
        facts = {key: kind(saved[key]) for key, kind in _RUN_KEYS.items()}
        return replace(
            result, run=Run(**facts, bits=saved.get("bits"), interrupted=bool(saved.get("interrupted")))
        )
    except (KeyError, TypeError, ValueError):
        raise document.error(["run"], f"damaged; give {', '.join(_RUN_KEYS)}, or remove it") from None
