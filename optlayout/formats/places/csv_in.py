"""Points and polygons from a table."""

import re
from dataclasses import replace
from itertools import groupby

import numpy as np

from optlayout.arrays import Floats
from optlayout.errors import InputError, warn
from optlayout.formats.cells import LONGEST_VALUE, name_key
from optlayout.formats.headings import (
    columns_meaning,
    filled_numbers,
    only_column,
    require_filled,
    unit_factor,
)
from optlayout.formats.limits import MAX_AREAS
from optlayout.formats.places.features import ID_NAMES, KIND_NAMES, Marks, Outline, kind_in
from optlayout.formats.places.projection import DEGREES, Points
from optlayout.formats.schema import clean_text
from optlayout.formats.table import Table
from optlayout.formats.text import past_limit

_METRES_IN = {"km": 1e3, "ft|feet": 0.3048, "m|met(er|re)s?": 1.0}
_LONGITUDE, _LATITUDE = "lon|long|lng|longitude|[经經]度", "lat|latitude|[纬緯]度"
_POLYGON_NAMES = ("polygon", "polygon id", "area", "area id", "zone", "parcel", "part", "ring")
_SEXAGESIMAL = re.compile(
    r"([NSEW-]?) *(\d+(?:\.\d+)?)[°ºo: ]*(?:(?<=[°ºo: ])(\d+(?:\.\d+)?)['′’: ]*"
    r"(?:(?<=['′’: ])(\d+(?:\.\d+)?)[\"″”'′’ ]*)?)?([NSEW]?)"
)


class PlaceTable:
    """A row for each point, or for each corner in order around its polygon."""

    def __init__(self, table: Table) -> None:
        self._table = table
        self._points = _points(table)
        self._ids = _ids(table)
        words = [table.text(column) for name in KIND_NAMES if (column := table.find(name))]
        self._kinds = [kind_in([each[row] for each in words], name) for row, name in enumerate(self._ids)]

    def marks(self, wanted: str) -> Marks:
        places = [self._table.place(row) for row in range(len(self._table))]
        return Marks(self._points, self._ids, places).of_kind(wanted, self._kinds)

    def outlines(self) -> list[Outline]:
        points, outlines = self._points, []
        names = self._polygon_names()
        keys = list(zip(map(name_key, names), self._kinds, strict=True))
        for (_, kind), run in groupby(range(len(keys)), keys.__getitem__):
            if kind in ("turbine", "substation") and "boundary" in self._kinds:
                continue
            for rows in _closed_rings(list(run), points.xy):
                name = clean_text(names[rows[0]])[:40]
                where = self._table.place(rows[0]) + (f", polygon '{name}'" if name else "")
                plain_m = None if points.plain_m is None else points.plain_m[rows]
                outlines.append(Outline([Points(points.xy[rows], where, points.crs, plain_m)], kind=kind))
                if len(outlines) > MAX_AREAS:
                    raise past_limit(self._table.path, MAX_AREAS, "polygons", "keep those of the site")
        return outlines

    def _polygon_names(self) -> list[str]:
        """A name holds until the next one. Ids that do not repeat name the corners, not the polygons."""
        column = self._table.find(*_POLYGON_NAMES)
        names = self._table.text(column) if column else list(self._ids)
        for row in range(1, len(names)):
            names[row] = names[row] or names[row - 1]
        return names if column or min(len(list(run)) for _, run in groupby(names)) >= 3 else [""] * len(names)


def _ids(table: Table) -> list[str]:
    if table.has_header:
        named = [table.find(*ID_NAMES), *columns_meaning(table, "id|name|label")]
        column = next((name for name in named if name), None)
        # Under any other heading, a first column of distinct words is taken for the ids.
        first = table.columns[0]
        if column is None and len(set(table.numbers_and_words(first)[1].values())) == len(table):
            column = None if first in columns_meaning(table, f"{_LONGITUDE}|{_LATITUDE}") else first
    else:
        column = table.columns[0] if len(table.columns) == 3 else None
    # Our own CSV puts an apostrophe before text that a spreadsheet would run.
    return [re.sub(r"^'(?=[-=+@])", "", name) for name in table.text(column)] if column else [""] * len(table)


def _closed_rings(rows: list[int], xy: Floats) -> list[list[int]]:
    """A return to the first corner ends a polygon."""
    rings: list[list[int]] = [[]]
    for row in rows:
        rings[-1].append(row)
        if len(rings[-1]) > 3 and (xy[row] == xy[rings[-1][0]]).all():
            rings.append([])
    return [ring for ring in rings if ring]


def _points(table: Table) -> Points:
    where = str(table.path)
    longitude, latitude = (
        only_column(table, _LONGITUDE, "longitude"),
        only_column(table, _LATITUDE, "latitude"),
    )
    axes = [
        [name for name in columns_meaning(table, form) if name not in (longitude, latitude)]
        for form in (
            "x|xm|xcoord|x[坐座][标標]|utmx|east|eastings?|utm e|^e( m)?$",
            "y|ym|ycoord|y[坐座][标標]|utmy|north|northings?|utm n|^n( m)?$",
        )
    ]
    if not table.has_header and (len(table.columns) == 2 or _starts_with_ids(table)):
        axes = [table.columns[-2:-1], table.columns[-1:]]
    plain = _plain(table, axes[0][0], axes[1][0]) if all(len(names) == 1 for names in axes) else None
    if longitude and latitude:
        xy = np.column_stack([_degrees(table, longitude, 360, "W"), _degrees(table, latitude, 90, "S")])
        return Points(xy, where, DEGREES, plain.xy if plain and not _looks_like_degrees(plain.xy) else None)
    if plain is None:
        raise InputError(
            f"{where}: cannot tell the positions among the columns {', '.join(table.columns[:12])}; "
            "name one pair x_m and y_m, or longitude and latitude"
        )
    if _looks_like_degrees(plain.xy) and unit_factor(table, axes[0][0], _METRES_IN) is None:
        if not table.has_header:
            raise InputError(f"{where}: these look like degrees; add a header: longitude, latitude")
        warn(f"{where}: '{axes[0][0]}' and '{axes[1][0]}' were read as longitude and latitude; name them so")
        return replace(plain, crs=DEGREES)
    return plain


def _starts_with_ids(table: Table) -> bool:
    """Three bare columns may be id, x, y or x, y, height."""
    if len(table.columns) != 3:
        return False
    values, words = table.numbers_and_words(table.columns[0])
    return bool(words) or (len(values) > 1 and bool((np.diff(values) == 1).all()))


def _plain(table: Table, *columns: str) -> Points:
    xy = np.column_stack(
        [filled_numbers(table, c) * (unit_factor(table, c, _METRES_IN) or 1) for c in columns]
    )
    if (beyond := (np.abs(xy) > 1e8).any(axis=1)).any():
        raise InputError(f"{table.place(int(beyond.argmax()))}: lies beyond any map; give metres")
    return Points(xy, str(table.path))


def _looks_like_degrees(xy: Floats) -> bool:
    return bool((np.abs(xy) <= (180, 90)).all() and 0 < np.ptp(xy, axis=0).max() < 2)


def _degrees(table: Table, column: str, limit: float, negative_side: str) -> Floats:
    """Decimal degrees, or degrees, minutes and seconds."""
    values, words = table.numbers_and_words(column)
    if unit_factor(table, column, {"w|west" if negative_side == "W" else "s|south": -1}):
        values = -np.abs(values)
    for row, word in words.items():
        match = (
            _SEXAGESIMAL.fullmatch(word.replace(",", ".").replace("−", "-"))
            if len(word) <= LONGEST_VALUE
            else None
        )
        parts = [float(part or 0) for part in match.group(2, 3, 4)] if match else []
        if not match or max(parts[1:]) >= 60:
            raise InputError(
                f"{table.place(row, column)}: '{word[:40]}' is not an angle; write it like 55.4872"
            )
        sign = -1 if {match[1], match[5]} & {"-", "S", "W"} else 1
        values[row] = sign * (parts[0] + parts[1] / 60 + parts[2] / 3600)
    if (beyond := np.abs(require_filled(table, column, values)) > limit).any():
        raise InputError(
            f"{table.place(int(beyond.argmax()), column)}: {values[beyond][0]:.10g} is beyond {limit}°; "
            "check that longitude and latitude are not swapped, and name metres x_m and y_m"
        )
    return values
