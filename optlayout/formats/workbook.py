"""A sheet of an xlsx workbook, as tab-separated text with one line for each row."""

import datetime
import io
import warnings
import zipfile
from pathlib import Path
from typing import Any

from optlayout.errors import InputError, suggest, warn

_MAX_UNPACKED_BYTES = 1_000_000_000
_MAX_COLUMNS = 2000
_MAX_ROWS = 1_048_576


def is_workbook(content: bytes) -> bool:
    return content.startswith(b"PK\x03\x04")


def sheet_text(path: Path, content: bytes, sheet: str | None = None) -> str:
    """The named sheet, or else the one with the most numbers. Formulas give their saved values."""
    try:
        sheets = _read_sheets(path, content, sheet)
    except InputError:
        raise
    except Exception:  # openpyxl passes on whatever its zip and XML parsers raise
        raise InputError(
            f"{path}: not a readable xlsx workbook; it is damaged, cut off or another kind of archive. "
            "Save it again as xlsx or CSV"
        ) from None
    filled = {name: text for name, text in sheets.items() if text.strip()}
    if not filled:
        raise InputError(f"{path}: the workbook is empty")
    digits = {name: sum(map(text.count, "0123456789")) for name, text in filled.items()}
    chosen = max(digits, key=digits.__getitem__)
    if len(filled) > 1:
        warn(f"{path}: of its {len(filled)} sheets, '{chosen}' holds the most numbers and was read")
    return filled[chosen]


def _read_sheets(path: Path, content: bytes, wanted: str | None) -> dict[str, str]:
    import openpyxl  # which parses through defusedxml, and so expands no entities

    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(member.file_size for member in archive.infolist()) > _MAX_UNPACKED_BYTES:
            raise InputError(f"{path}: unpacks to more than 1 GB; save the sheet as CSV")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions, which we do not read
        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True, keep_links=False)
        sheets = [each for each in book.worksheets if each.sheet_state == "visible"]
        if wanted is not None:
            sheets = [
                each for each in book.worksheets if each.title.strip().lower() == wanted.strip().lower()
            ]
            if not sheets:
                raise InputError(f"{path}: has no sheet '{wanted}'; {suggest(wanted, book.sheetnames)}")
        return {each.title: _text_of(each) for each in sheets}


def _text_of(sheet: Any) -> str:
    sheet.reset_dimensions()  # some programs write wrong ones
    rows = zip(range(_MAX_ROWS), sheet.iter_rows(values_only=True), strict=False)
    return "".join("\t".join(map(_cell_text, row[:_MAX_COLUMNS])).rstrip("\t") + "\n" for _, row in rows)


def _cell_text(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, datetime.datetime):
        # Serial dates come back a few microseconds off.
        return (value + datetime.timedelta(milliseconds=500)).isoformat(" ", "seconds")
    if isinstance(value, str):
        text = " ".join(value.split())
        return '"' + text.replace('"', '""') + '"' if '"' in text else text
    return str(value)
