"""The folder of one `optimize` run: its result, the case it answers, and its trace."""

import csv
import io
import json
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Annotated

from pydantic import Field

from optlayout.errors import InputError
from optlayout.formats.atomic import write_atomically
from optlayout.formats.case_file import build_case
from optlayout.formats.case_writer import case_to_data
from optlayout.formats.csv_out import write_csv
from optlayout.formats.design_file import build_design
from optlayout.formats.document import Document, by_plain_key, read_document
from optlayout.formats.limits import MAX_BYTES, MAX_VALUES, over_limit
from optlayout.formats.result_file import RESULT_NAME, save_result
from optlayout.formats.schema import Block, NonNegative, Numeric, Text, validated
from optlayout.formats.text import read_text
from optlayout.model.case import Case
from optlayout.model.evaluation import evaluate
from optlayout.model.result import Result, Run

_CASE_NAME = "case.json"
_TRACE_NAME = "trace.csv"
_Count = Annotated[int, Field(ge=0), Numeric]


class _RunEntry(Block):
    solver: Text
    seed: _Count
    evaluations: _Count
    iterations: _Count
    seconds: NonNegative
    bits: Text | None = None
    interrupted: bool = False
    fine_energy_mwh: float | None = None


class _SavedRun(Block):
    run: _RunEntry | None = None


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
    return case, replace(result, run=replace(result.run, trace=_read_trace(folder / _TRACE_NAME)))


def restored_result(case: Case, document: Document) -> Result:
    """A saved result, scored again, with the record of its run."""
    design = build_design(document)
    saved = validated(_SavedRun, replace(document, data={"run": by_plain_key(document.data).get("run")})).run
    try:
        result = evaluate(case, design)
    except InputError as error:
        raise document.error([], str(error)) from None
    return replace(result, run=Run(**saved.model_dump())) if saved else result


def _read_trace(path: Path) -> tuple[tuple[int, float, float], ...]:
    text = read_text(path, MAX_BYTES)
    if text.count(",") > MAX_VALUES:
        raise InputError(f"{path}: {over_limit(MAX_VALUES, 'values', 'delete it to report without it')}")
    with suppress(ValueError, csv.Error):
        rows = filter(None, islice(csv.reader(io.StringIO(text)), 1, None))
        trace = tuple((int(count), float(seconds), float(cost)) for count, seconds, cost in rows)
        if all(
            0 <= count < 1e18 and 0 <= seconds < 1e18 and abs(cost) < 1e300 for count, seconds, cost in trace
        ):
            return trace
    raise InputError(f"{path}: damaged; delete it to report without it")
