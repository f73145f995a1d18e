"""Tables in delimited text or xlsx, as loggers, spreadsheets and people write them."""

import csv
import io
import re
import warnings
from collections.abc import Iterable
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from optlayout.arrays import Floats, Ints
from optlayout.errors import InputError, suggest
from optlayout.formats.cells import is_ambiguous_number, is_blank, name_key, parse_number
from optlayout.formats.table_layout import SPACES, Layout, find_layout, split_cells
from optlayout.formats.text import decode_text, read_bytes
from optlayout.formats.workbook import is_workbook, sheet_text

MAX_TABLE_BYTES = 1_000_000_000
_HEAD_LINES, _HEAD_CHARACTERS = 600, 2_000_000
_PIECE_CHARACTERS = 4_000_000
_TOTALS = r'"?(?i:(?:grand )?totals?|sum|summe|average|mean)\b:?"? *[,;\t|].*'
_NOT_A_TABLE = re.compile(r"\s*<(!doctype|html|\?xml|head|body)", re.IGNORECASE)


class Table:
    """Named columns, parsed when they are asked for.

    `columns` are the header's names, made distinct; without a header they are "1", "2" and so on.
    `units` holds each column's cell in a row of units, or "". `preamble` and `subheader` hold the lines
    above and below the header, and `lines` each data row's line in the file.
    A column is asked for by its name, in any case and spacing.
    """

    def __init__(self, path: Path, text: str, layout: Layout) -> None:
        self.path, self._layout = path, layout
        self.has_header = bool(layout.names)
        width = len(layout.names) or layout.width
        self.columns = _distinct(layout.names or [""] * width)
        self.units = dict(zip(self.columns, layout.units + [""] * width, strict=False))
        top = _head(text, layout.data_line)
        self.preamble = top[: layout.header_line]
        self.subheader = top[layout.header_line + 1 :]
        self.header_line, self.decimal = layout.header_line + 1, layout.decimal
        self._body, self.lines = _data_lines(text, top, layout, width)
        self._parsed: dict[str, pd.Series] = {}
        self._refuse_cut_off_end(text)
        if b'"' in self._body:
            self._count_rows_that_span_lines()

    def __len__(self) -> int:
        return len(self.lines)

    def find(self, *names: str) -> str | None:
        """The column called by the first of these names that the table has."""
        for name in names:
            matches = [each for each in self.columns if each == name] or [
                each for each in self.columns if name_key(each) == name_key(name) != ""
            ]
            if matches:
                return matches[0]
        return None

    def column(self, name: str) -> str:
        """As `find`, but a missing column is an error."""
        found = self.find(name)
        if found is None:
            raise InputError(f"{self.path}: has no column '{name}'; {suggest(name, self.columns)}")
        return found

    def place(self, row: int, column: str | None = None) -> str:
        """Where a data row, counted from 0, or one of its cells stands; the start of a message."""
        return f"{self.path}, line {self.lines[row]}" + (f", column '{column}'" if column else "")

    def text(self, column: str) -> list[str]:
        """The cells as written, trimmed."""
        name = self.column(column)
        return [cell.strip() for cell in self._read([name], as_text=[name])[name].fillna("").tolist()]

    def first_cell(self, column: str) -> str:
        """The first cell that is not blank, if there is one near the top."""
        index = self.columns.index(column)
        return next(
            (row[index] for row in self._top_rows if len(row) > index and not is_blank(row[index])), ""
        )

    @cached_property
    def _top_rows(self) -> list[list[str]]:
        lines = self._body[:100_000].decode(errors="ignore").split("\n")[1:50]
        return [split_cells(line, self._layout.delimiter) for line in lines]

    def numbers(self, column: str) -> Floats:
        """NaN where a cell is empty or says so (n/a, NaN, #N/A). Any other text is an error."""
        values, unread = self.numbers_and_words(column)
        if unread:
            row, cell = next(iter(unread.items()))
            raise InputError(f"{self.place(row, column)}: '{cell[:40]}' is not a number; correct it")
        return values

    def numbers_and_words(self, column: str) -> tuple[Floats, dict[int, str]]:
        """The numbers, with NaN elsewhere; and by row, the cells that are neither numbers nor blank."""
        cells = self.parsed(column)
        if cells.dtype.kind in "iuf":
            values = cells.to_numpy(np.float64, copy=True)
            infinite = np.isinf(values)
            words = {int(row): str(values[row]) for row in np.flatnonzero(infinite)}
            values[infinite] = np.nan
            return values, words
        codes, distinct = pd.factorize(cells, use_na_sentinel=False)
        # Where a long column is mostly numbers, pandas has read whole stretches of it already.
        is_read = [isinstance(cell, float) for cell in distinct]
        texts = [str(cell).strip() for cell in distinct]
        numbers = [
            parse_number(cell, "." if read else self.decimal)
            for cell, read in zip(texts, is_read, strict=True)
        ]
        is_word = np.array([n is None and not is_blank(cell) for n, cell in zip(numbers, texts, strict=True)])
        words = {int(row): texts[codes[row]] for row in np.flatnonzero(is_word[codes])}
        for row, cell in words.items():
            if is_ambiguous_number(cell):
                raise InputError(
                    f"{self.place(row, column)}: the comma in '{cell}' may be a decimal mark or set off "
                    "thousands; write the numbers with a decimal point and no separator"
                )
        return np.array(numbers, dtype=np.float64)[codes], words

    def parsed(self, column: str) -> pd.Series:
        """The column as pandas reads it: numbers if all its cells are, and otherwise objects."""
        name = self.column(column)
        self.load([name])
        return self._parsed[name]

    def load(self, columns: Iterable[str]) -> None:
        """Parse several columns in one pass. That only saves time, on a long table."""
        names = [name for name in dict.fromkeys(map(self.column, columns)) if name not in self._parsed]
        if names:
            self._parsed.update(self._read(names, as_text=[]))

    def _read(self, names: list[str], as_text: list[str]) -> dict[str, pd.Series]:
        index_of = {name: str(self.columns.index(name)) for name in names}
        spare = str(len(self.columns))
        delimiter = self._layout.delimiter
        options: dict[str, Any] = {
            "sep": r"\s+" if delimiter == SPACES else delimiter,
            "decimal": "," if self.decimal == "," and delimiter != "," else ".",
            "usecols": [*index_of.values(), spare],
            "dtype": {index_of[name]: object for name in as_text},
            "na_values": [""] if as_text else ["", "NaN", "NAN", "nan", "NA"],
        }
        if self.decimal == "," == delimiter:
            options["dtype"] = object
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # about mixed types, which `numbers_and_words` sorts out
                frame = pd.read_csv(
                    io.BytesIO(self._body),
                    index_col=False,
                    skipinitialspace=True,
                    keep_default_na=False,
                    **options,
                )
        except (ValueError, OverflowError):
            frame = None
        if frame is None or len(frame) != len(self):
            raise InputError(f"{self.path}: a quotation mark is never closed; the file is damaged or cut off")
        for row, cell in frame[spare].dropna().items():
            if str(cell).strip() and not str(cell).startswith("#"):
                raise InputError(
                    f"{self.place(row)}: has more cells than the {len(self.columns)} names on line "
                    f"{self.header_line}; name every column, and use semicolons between decimal commas"
                )
        return {name: frame[index] for name, index in index_of.items()}

    def _refuse_cut_off_end(self, text: str) -> None:
        if text.endswith("\n") or len(self) < 2:
            return
        last = text[text.rfind("\n") + 1 :]
        *earlier, final = self._body[-20_000:].decode(errors="ignore").split("\n")[1:][-20:] or [""]
        delimiter = self._layout.delimiter

        def size(line: str) -> int:
            return len(line.split()) if delimiter == SPACES else line.count(delimiter)

        if (
            final == last
            and earlier
            and re.match(r'[\s"]*[-+\d]', last)
            and size(last) < min(map(size, earlier))
        ):
            raise InputError(
                f"{self.place(len(self) - 1)}: the file ends in the middle of a row, so it was cut off; "
                "copy it again, or delete that line"
            )

    def _count_rows_that_span_lines(self) -> None:
        characters = np.frombuffer(self._body, np.uint8)
        ends = np.flatnonzero(characters == ord("\n"))[: len(self)]
        if not (np.searchsorted(np.flatnonzero(characters == ord('"')), ends) % 2).any():
            return
        text = io.StringIO(self._body.decode())
        reader = csv.reader(text, delimiter=self._layout.delimiter, skipinitialspace=True)
        try:
            self.lines = self.lines[[reader.line_num - 1 for _ in reader][:-1]]
        except csv.Error:
            raise InputError(f"{self.path}: a quotation mark is never closed; the file is damaged") from None


def read_table(path: Path, max_bytes: int = MAX_TABLE_BYTES, sheet: str | None = None) -> Table:
    return parse_table(path, table_text(path, read_bytes(path, max_bytes), sheet))


def table_text(path: Path, content: bytes, sheet: str | None = None) -> str:
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path}: an old .xls or a locked workbook; save it as xlsx or CSV")
    return sheet_text(path, content, sheet) if is_workbook(content) else decode_text(path, content)


def parse_table(path: Path, text: str) -> Table:
    """The table in text that `table_text` or `read_text` returned."""
    if _NOT_A_TABLE.match(text):
        raise InputError(f"{path}: this is a web page or XML, not a table; save the data as CSV")
    layout = find_layout(_head(text, _HEAD_LINES))
    table = layout and Table(path, text, layout)
    if not table:
        raise InputError(f"{path}: holds no rows of numbers; give a table with a header and data below it")
    return table


def _head(text: str, count: int) -> list[str]:
    lines = text[:_HEAD_CHARACTERS].split("\n", count)
    return lines[:-1] if len(lines) > count or len(text) > _HEAD_CHARACTERS else lines


def _distinct(names: list[str]) -> list[str]:
    distinct: dict[str, None] = {}
    for number, name in enumerate(names, start=1):
        name = " ".join(re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", name).split()) or str(number)
        while name in distinct:
            name = f"{name} ({number})"
        distinct[name] = None
    return list(distinct)


def _data_lines(text: str, top: list[str], layout: Layout, width: int) -> tuple[bytes, Ints]:
    """The data rows under a header of numbers with one spare column, and each row's line in the file."""
    repeats = [re.escape(line) for line in top[layout.header_line :] if split_cells(line, layout.delimiter)]
    # Empty rows, rules, comments, code fences, totals, and the header again where files were joined.
    forms = "|".join([r'[-=_,;|"\t ]*', r"#(?![\w/!?]*[,;\t|]|\d).*", "```.*", _TOTALS, *repeats])
    text, start = (text, sum(len(line) + 1 for line in top) - 1) if top else (f"\n{text}", 0)
    gaps = [match.span() for match in re.compile(rf"\n(?![0-9])(?:{forms})(?=\n|\Z)").finditer(text, start)]
    body, dropped, line = io.BytesIO(), [], 0
    body.write(layout.delimiter.join(map(str, range(width + 1))).encode())
    for end, next_start in [*gaps, (len(text), 0)]:
        for piece in range(start, end, _PIECE_CHARACTERS):  # a whole copy would double the memory
            body.write(text[piece : min(piece + _PIECE_CHARACTERS, end)].encode())
        dropped.append(line + text.count("\n", start, end))
        start, line = next_start, dropped[-1] + 1
    return body.getvalue(), np.delete(np.arange(line), dropped) + layout.data_line + 1
