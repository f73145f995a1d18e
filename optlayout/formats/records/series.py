"""From a table to the records in it."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from optlayout.arrays import Floats, Ints
from optlayout.errors import InputError, warn
from optlayout.formats.cells import is_value, name_key
from optlayout.formats.records import choices, names
from optlayout.formats.records.choices import Flow
from optlayout.formats.records.options import Dialect, RecordOptions
from optlayout.formats.records.samples import Mask, cell_values, chosen_rows, direction_values, time_order
from optlayout.formats.records.times import RowTimes, read_times, time_columns
from optlayout.formats.table import Table, heading
from optlayout.formats.text import past_limit
from optlayout.model.record import Convention, Reading, Record

MAX_SERIES = 10_000
_CALM_MS = 1e-9  # slower is rounding noise, whose powers would vanish
_GROUPING = re.compile(
    r"(station|site|location|buoy|stn)(id|name|no|number)?|name|id|b|bin|(depth|height|level)m?|[测測]站|站[点點名号號]"
)
_COUNTING = re.compile(r"block|index|record|rank|no|n|id|row|unnamed\d*|lat(itude)?|lon(gitude)?")


@dataclass(frozen=True, eq=False)
class RecordTable:
    table: Table
    dialect: Dialect
    options: RecordOptions
    _cells: dict[str, tuple[Floats, dict[str, Mask]]] = field(default_factory=dict, init=False)

    def only_record(self, with_direction: bool) -> Record:
        """The one series that the file, or the options, single out."""
        flows, path = self._flows, self.table.path
        directions = self._directions(flows[0]) if with_direction and flows else []
        unknown: dict[str, Collection[str]] = (
            {} if len(flows) == 1 else {"speed": [flow.speed for flow in flows] or list(self._labels)}
        )
        if len(flows) == 1 and len(directions) > 1:
            unknown["direction"] = directions
        if flows and flows[0].north and "speed" in unknown:
            pairs = "; ".join(map(str, flows))
            east, north = map(self.options.named, ("east", "north"))
            raise InputError(f"{path}: has several pairs of components; give {east} and {north}: {pairs}")
        flow = flows[0] if flows else None
        if not self._unit(flow)[0]:
            unknown["unit"] = list(names.UNITS_MS)
        convention = self._convention(flow, directions[0]) if flow and directions else (None, "")
        if directions and not convention[0]:
            unknown["convention"] = ["toward", "from"]
        if unknown or flow is None:
            raise choices.question(path, self.options, unknown)
        self.table.load([*flow.columns, *directions, *self._time_columns.values()])
        if column := self._grouping_column:
            shown = ", ".join(list(dict.fromkeys(self.table.text(column)))[:12])
            raise InputError(
                f"{path}: holds a series for each '{column}' ({shown}); choose one with "
                f"{self.options.named('where')}, such as {self._where_example(column)}"
            )
        if flow.north and with_direction:
            # Components point toward, always. The convention only says how to report them.
            is_air = choices.medium_of(self._labels[flow.speed], self.dialect, self.options) == "air"
            is_from = self.options.convention == "from" or (is_air and not self.options.convention)
            convention = ("from" if is_from else "toward", "worked out from the components")
        return self._record(flow, directions[0] if directions else None, convention, self._rows)

    def every_record(self, station: str | None) -> dict[str, Record]:
        """Speeds alone: a record for each column of speeds, or for each station named in a column."""
        flows = self._flows or [Flow(column) for column in self._numeric_columns]
        if not flows:
            raise choices.question(self.table.path, self.options, {"speed": list(self._labels)})
        if not all(self._unit(flow)[0] for flow in flows):
            raise choices.question(self.table.path, self.options, {"unit": list(names.UNITS_MS)})
        self.table.load(
            [*(column for flow in flows for column in flow.columns), *self._time_columns.values()]
        )
        column = self.table.column(station) if station else self._grouping_column
        groups = {"": self._rows}
        if column:
            cells = pd.Series(self.table.text(column)).iloc[self._rows]
            codes, stations = pd.factorize(cells.map({cell: heading(cell) for cell in set(cells)}))
            if len(stations) * len(flows) > MAX_SERIES:
                raise past_limit(self.table.path, MAX_SERIES, f"series by '{column}'", "split the file")
            parts = np.split(self._rows[np.argsort(codes, kind="stable")], np.cumsum(np.bincount(codes))[:-1])
            groups = {name or "(unnamed)": rows for name, rows in zip(stations, parts, strict=True)}
        records, faults = {}, []
        for flow in flows:
            for group, rows in groups.items():
                name = group if group and len(flows) == 1 else f"{group} {flow}".strip()
                try:
                    records[name] = self._record(flow, None, (None, ""), rows)
                except _NoSamples as fault:
                    faults.append((name, fault))
        if not records:
            raise faults[0][1]
        for name, _ in faults:
            warn(f"{self.table.path}: '{name}' has no speeds, and was left out")
        return records

    @cached_property
    def _time_columns(self) -> dict[str, str]:
        return time_columns(self.table, self.options, (self.dialect.speed, self.dialect.direction))

    @cached_property
    def _times(self) -> RowTimes:
        return read_times(self.table, self._time_columns, self.options)

    @cached_property
    def _is_undated(self) -> Mask:
        return np.isnan(self._times.seconds if self._times.seconds is not None else [])

    @cached_property
    def _rows(self) -> Ints:
        return chosen_rows(self.table, self.options)

    @cached_property
    def _labels(self) -> choices.Labels:
        times = self._time_columns.values()
        columns = [column for column in self.table.columns if column not in times]
        return {column: f"{column} {self.table.units[column]}".strip() for column in columns}

    @cached_property
    def _numeric_columns(self) -> list[str]:
        columns = [
            column
            for column in self._labels
            if is_value(self.table.first_cell(column) or "0")
            and not any(form.fullmatch(name_key(column)) for form in (_COUNTING, _GROUPING))
            and not names.is_direction(column)
        ]
        self.table.load(columns)
        return [column for column in columns if not np.isnan(self.table.numbers_and_words(column)[0]).all()]

    @cached_property
    def _flows(self) -> list[Flow]:
        flows = choices.flows_in(self.table.path, self._labels, self.dialect, self.options)
        return flows or [Flow(column) for column in self._numeric_columns if len(self._numeric_columns) == 1]

    @cached_property
    def _grouping_column(self) -> str | None:
        """The column that tells apart several series in the same rows, such as stations or depth bins."""
        found = [column for column in self._labels if _GROUPING.fullmatch(name_key(column))]
        seconds = self._times.seconds
        shares_times = (
            seconds is not None
            and bool(found)
            and len(np.unique(seconds[self._rows])) < 0.75 * len(self._rows)
        )
        for column in found:
            # A sensor's depth also varies, with the tide.
            if shares_times or re.match("station|site|stn|buoy|bin|b$", name_key(column)):
                distinct = self.table.parsed(column).iloc[self._rows].nunique()
                if 1 < distinct <= len(self._rows) / 2:
                    return column
        return None

    def _where_example(self, column: str) -> str:
        value = self.table.first_cell(column)
        return f"{column}={value}" if self.options.flag_prefix else f"{{{column}: {value}}}"

    def _directions(self, flow: Flow) -> list[str]:
        return choices.directions_for(self.table.path, flow, self._labels, self.dialect, self.options)

    def _unit(self, flow: Flow | None) -> tuple[str | None, str]:
        return choices.unit_of(
            self.table.path, self._labels[flow.speed] if flow else "", self.dialect, self.options
        )

    def _convention(self, flow: Flow, direction: str) -> tuple[Convention | None, str]:
        label = self._labels[direction]
        if not names.medium_in(label):  # the speed's name may say wind or current
            label += {"air": " wind", "water": " current", None: ""}[
                names.medium_in(self._labels[flow.speed])
            ]
        return choices.convention_of(self.table.path, label, self.dialect, self.options)

    def _values(self, column: str) -> tuple[Floats, dict[str, Mask]]:
        if column not in self._cells:
            self._cells[column] = cell_values(self.table, column, self.dialect.speed_sentinels, self.options)
        return self._cells[column]

    def _usable_rows(self, flow: Flow, rows: Ints) -> tuple[Ints, dict[str, int]]:
        """In time order; and how many were dropped, by cause."""
        causes = [pair for column in flow.columns for pair in self._values(column)[1].items()]
        seconds = self._times.seconds
        if seconds is not None:
            causes.append(("no readable time", self._is_undated))
        dropped: dict[str, int] = {}
        for cause, mask in causes:
            if count := int(mask[rows].sum()):
                rows, dropped[cause] = rows[~mask[rows]], dropped.get(cause, 0) + count
        if len(rows) == 0:
            why = ", ".join(f"{count:,} {cause}" for cause, count in dropped.items())
            raise _NoSamples(
                f"{self.table.path}: column '{flow}' holds no usable speed (rows: {why}); choose another"
            )
        ordered = (
            rows if seconds is None else rows[time_order(seconds[rows], _speeds(self._parts(flow, rows)))]
        )
        if len(ordered) < len(rows):
            dropped["repeated"] = len(rows) - len(ordered)
        return ordered, dropped

    def _parts(self, flow: Flow, rows: Ints) -> list[Floats]:
        """The speed, or its two components, as written."""
        return [self._values(column)[0][rows] for column in flow.columns]

    def _record(
        self, flow: Flow, direction: str | None, convention: tuple[Convention | None, str], given: Ints
    ) -> Record:
        table, options, label = self.table, self.options, self._labels[flow.speed]
        unit, unit_reason = self._unit(flow)
        assert unit is not None
        rows, dropped = self._usable_rows(flow, given)
        parts = self._parts(flow, rows)
        speeds_ms = _speeds(parts) * names.UNITS_MS[unit]
        speeds_ms[np.abs(speeds_ms) < _CALM_MS] = 0.0
        medium = choices.medium_of(label, self.dialect, options)
        choices.check_speeds(
            speeds_ms, unit, medium, lambda index: table.place(rows[index], str(flow)), options, parts
        )
        if medium is None and convention[0] == "toward" and speeds_ms.max() > choices.FASTEST_MS["water"]:
            warn(
                f"{table.path}: {speeds_ms.max():.3g} m/s is too fast for water, so this was taken as wind; "
                f"check {options.named('unit')}, or give {options.named('medium')}"
            )

        directions_deg = None
        if direction:
            directions_deg = direction_values(
                table, direction, self.dialect.direction_sentinels, options, rows
            )
        elif convention[0]:
            toward_deg = np.where(speeds_ms > 0, np.degrees(np.arctan2(parts[0], parts[1])), np.nan)
            directions_deg = (toward_deg + (180 if convention[0] == "from" else 0)) % 360
        if directions_deg is not None and np.isnan(directions_deg).all():
            warn(f"{table.path}: column '{direction or flow}' gives no direction for any speed")
            directions_deg, direction, convention = None, None, (None, "")

        seconds = self._times.seconds
        reasons = {"unit": unit_reason, "convention": convention[1], "time": self._times.reason}
        reading = Reading(
            str(table.path),
            self.dialect.name,
            str(flow),
            unit,
            direction,
            ", ".join(sorted(set(self._time_columns.values()), key=table.columns.index))
            if seconds is not None
            else None,
            len(given),
            dropped,
            {subject: reason for subject, reason in reasons.items() if reason},
            self._times.fault,
        )
        times = None if seconds is None else np.rint(seconds[rows]).astype(np.int64).astype("datetime64[s]")
        named_height_m = None if medium == "water" else self.dialect.height_m or names.height_in(flow.speed)
        return Record(
            speeds_ms,
            directions_deg,
            times,
            reading,
            convention[0],
            medium,
            options.height_m or named_height_m,
        )


def _speeds(parts: list[Floats]) -> Floats:
    return np.hypot(parts[0], parts[1]) if len(parts) == 2 else parts[0]


class _NoSamples(InputError):
    """Among many stations, one without a speed is passed over."""
