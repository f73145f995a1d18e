"""JSON records as tables, and the error replies that get saved in their place."""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from optlayout.errors import InputError
from optlayout.formats.table import Table

_REPLY = re.compile(
    r"(?im)^\W*(error\b|wrong \w+:|no data (was )?found|\d{3} (not found|forbidden|bad|service|internal)"
    r"|not found|access denied|unable to access|service unavailable).*"
)
_REPLY_CHARACTERS = 4000
_AROUND_JSON = re.compile(r"(?m)^[ \t]*(```|//|#).*")  # code fences and comments


class FrameTable(Table):
    """A table that is already in memory. Messages count its entries."""

    def __init__(self, path: Path, frame: pd.DataFrame, units: dict[str, str]) -> None:
        self.path, self.has_header, self.header_line, self.decimal = path, True, 0, "."
        self._parsed = {str(name): frame[name].reset_index(drop=True) for name in frame}
        self.columns = list(self._parsed)
        self.units = {column: str(units.get(column, "")) for column in self.columns}
        self.preamble, self.subheader = [], []
        self.lines = np.arange(1, len(frame) + 1)

    def place(self, row: int, column: str | None = None) -> str:
        return f"{self.path}, entry {self.lines[row]}" + (f" of '{column}'" if column else "")

    def text(self, column: str) -> list[str]:
        return [str(cell).strip() for cell in self.parsed(column).astype(object).fillna("")]

    def first_cell(self, column: str) -> str:
        return next((str(cell).strip() for cell in self.parsed(column).head(20).dropna()), "")


def refuse_error_reply(path: Path, text: str) -> None:
    start = text[:_REPLY_CHARACTERS]
    if start.lstrip().startswith("<") and re.search(r"(?i)<(!doctype|html|\?xml|error)", start):
        said = re.search(r"(?is)<(?:title|error|message|h1)[^>]*>\s*([^<\s][^<]*)", start)
        raise _reply_error(path, "a web page or XML", said[1] if said else "")
    if start.startswith("version https://git-lfs"):
        raise InputError(f"{path}: this is a Git LFS pointer, not the record; fetch the file itself")
    has_rows = len(re.findall(r"(?m)^[\s\"]*[-\d].*\d[\s\",;]*$", start)) > 1
    if not has_rows and not start.lstrip().startswith(("{", "[")) and (reply := _REPLY.search(start)):
        raise _reply_error(path, "a service's error reply", reply[0])


def is_json(text: str) -> bool:
    return bool(re.match(r'\s*(\{\s*["}]|\[\s*[{\]])', _AROUND_JSON.sub("", text[:_REPLY_CHARACTERS])))


def json_table(path: Path, text: str) -> FrameTable:
    """Rows as NOAA's service sends them, columns keyed by time as pandas and MHKiT save them, or lists."""
    try:
        data = json.loads(_AROUND_JSON.sub("", text))
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"{path}: not valid JSON, so it is damaged or cut off ({error}); fetch it again"
        ) from None
    frames = list(_frames(data, {}, depth=0))
    if frames:
        frame, units = max(frames, key=lambda found: found[0].size)
        return FrameTable(path, frame, units)
    if isinstance(data, dict):
        said = [value for key, value in data.items() if re.match("(?i)error|message|reason|detail", key)]
        if said:
            message = said[-1].get("message", said[-1]) if isinstance(said[-1], dict) else said[-1]
            raise _reply_error(path, "a service's error reply", str(message))
    raise InputError(f"{path}: this JSON holds no samples; give a list of rows, each with a time and a speed")


def _frames(data: Any, units: Any, depth: int) -> Iterator[tuple[pd.DataFrame, dict[str, str]]]:
    units = units if isinstance(units, dict) else {}
    if isinstance(data, list) and data and all(isinstance(row, dict) for row in data):
        yield _flat(pd.DataFrame(data)), units
    if not isinstance(data, dict) or depth > 3:
        return
    lists = {key: value for key, value in data.items() if isinstance(value, list) and _are_cells(value)}
    if lists and len(set(map(len, lists.values()))) == 1:
        yield pd.DataFrame(lists), units
    by_time = {
        key: value
        for key, value in data.items()
        if isinstance(value, dict)
        and _are_cells(list(value.values()))
        and re.match(r"-?\d", next(iter(value)))
    }
    if by_time:
        frame = pd.DataFrame(by_time)
        if not str(frame.index[0]).isdigit() or len(frame.index[0]) > 7:  # not mere row numbers
            frame = frame.assign(t=frame.index)
        yield frame, units
    for key, value in data.items():
        if key not in by_time and not key.lower().startswith("error"):
            yield from _frames(value, data.get(f"{key}_units", data.get("units")), depth + 1)


def _are_cells(values: list[Any]) -> bool:
    return bool(values) and not any(isinstance(value, list | dict) for value in values)


def _flat(frame: pd.DataFrame) -> pd.DataFrame:
    return frame[[name for name in frame if frame[name].dtype != object or _are_cells(frame[name].tolist())]]


def _reply_error(path: Path, kind: str, said: str) -> InputError:
    words = " ".join(re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", said).split())[:200]
    quoted = f', which says "{words}"' if words else ""
    return InputError(f"{path}: this is {kind}{quoted}, not a record; fetch the data again, as CSV or JSON")
