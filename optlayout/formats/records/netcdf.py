"""NetCDF files, through xarray: the series at one point, or the yearly maxima of every cell."""

import math
import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from optlayout.arrays import Floats, Ints
from optlayout.errors import InputError
from optlayout.formats.cells import name_key, parse_number
from optlayout.formats.records import choices, names
from optlayout.formats.records.netcdf_axes import AXES, at_point, time_dimension, times_along, variable_named
from optlayout.formats.records.netcdf_file import opened
from optlayout.formats.records.options import Dialect, RecordOptions
from optlayout.formats.records.series import RecordTable
from optlayout.formats.table import MAX_CELLS, FrameTable, heading, require_within_limits
from optlayout.formats.text import past_limit
from optlayout.model.gumbel import is_yearly, year_coverage
from optlayout.model.record import HEIGHTS_M, Medium, Reading, usual_step_s

if TYPE_CHECKING:
    from xarray import DataArray, Dataset

MAX_GRID_CELLS, MAX_GRID_VALUES, MAX_YEARS = 1_000_000, 20_000_000_000, 10_000
_HEIGHTS = ("height", "heightaboveground")
_DESCRIPTIONS = ("standard_name", "long_name", "units")
_VALUES_AT_ONCE = 8_000_000


@dataclass(frozen=True, eq=False)
class GridMaxima:
    """`maxima_ms[year, *cell]` is NaN where a cell's year is thin. Coordinates have the cells' shape, y before x."""

    reading: Reading
    maxima_ms: Floats
    thin_years: dict[int, float]
    coordinates: dict[str, np.ndarray]
    medium: Medium | None
    height_m: float | None


def netcdf_table(path: Path, options: RecordOptions) -> RecordTable:
    with opened(path) as data:
        source = _Source(path, data, options)
        if source.cell_dimensions:
            sizes = ", ".join(f"{name} ({source.data.sizes[name]})" for name in source.cell_dimensions)
            raise InputError(
                f"{path}: holds a series for each {sizes}; choose a point with {options.named('where')}, "
                "giving each of those a value"
            )
        along = [name for name in source.labels if source.data[name].dims == (source.time_dimension,)]
        require_within_limits(path, source.data.sizes[source.time_dimension], len(along))
        frame = pd.DataFrame({name: source.data[name].to_numpy() for name in along})
        if source.times is not None:
            frame["time"] = source.times
        units = {name: source.labels[name].removeprefix(name).strip() for name in along}
        chosen = replace(options, where={}, time="time" if source.times is not None else None)
        return RecordTable(FrameTable(path, frame, units), source.dialect, chosen)


def grid_maxima(path: Path, options: RecordOptions, min_coverage: float) -> GridMaxima | None:
    """None if the file, or the point chosen in it, is a single series."""
    with opened(path) as data:
        source = _Source(path, data, options)
        if not source.cell_dimensions:
            return None
        if len(source.flows) > 1:
            raise choices.question(path, options, {"speed": list(map(str, source.flows))})
        if len(source.cell_dimensions) > 2:
            raise InputError(
                f"{path}: varies along {', '.join(source.cell_dimensions)}, too many for a map; "
                f"fix one with {options.named('where')}, such as {source.cell_dimensions[0]}=VALUE"
            )
        return source.maxima(min_coverage)


class _Source:
    """An open file, narrowed to the points that `where` asks for."""

    def __init__(self, path: Path, data: "Dataset", options: RecordOptions) -> None:
        self.path, self.options = path, options
        self.labels = {
            str(name): " ".join([str(name), *(heading(each.attrs.get(key, "")) for key in _DESCRIPTIONS)])
            for name, each in data.data_vars.items()
            if each.ndim and each.dtype.kind in "iuf"
        }
        self.flows = choices.flows_in(path, self.labels, Dialect("NetCDF"), options)
        if not self.flows and len(self.labels) != 1:
            raise choices.question(path, options, {"speed": list(self.labels) or ["it has no variables"]})
        self.flows = self.flows or [choices.Flow(*self.labels)]
        speed = self.flows[0].speed
        self.time_dimension = time_dimension(path, data, list(map(str, data[speed].dims)), options)
        data, point = at_point(path, data, options)
        self.data = data.isel(
            {d: 0 for d in data[speed].dims if data.sizes[d] == 1 and d != self.time_dimension}
        )
        if self.data.sizes.get(self.time_dimension, 0) == 0:
            raise InputError(f"{path}: holds no times; give a file with a series")
        self.cell_dimensions = [str(name) for name in self.data[speed].dims if name != self.time_dimension]
        self.times = times_along(self.data, self.time_dimension)
        heights = [
            c
            for name, c in self.data[speed].coords.items()
            if name_key(str(name)) in _HEIGHTS and c.size == 1
        ]
        found_m = [float(each.item()) for each in heights if each.dtype.kind in "iuf"]
        height_m = next((each for each in found_m if HEIGHTS_M[0] <= each <= HEIGHTS_M[1]), None)
        self.dialect = Dialect(f"NetCDF{point}", height_m=height_m)

    def maxima(self, min_coverage: float) -> GridMaxima:
        flow, options, count = self.flows[0], self.options, self.data.sizes[self.time_dimension]
        label = self.labels[flow.speed]
        unit, unit_reason = choices.unit_of(self.path, label, self.dialect, options)
        if unit is None:
            raise choices.question(self.path, options, {"unit": list(names.UNITS_MS)})
        if any(self.data[name].dims != self.data[flow.speed].dims for name in flow.columns):
            raise InputError(f"{self.path}: {flow} lie on different grids; interpolate them to one")
        medium = choices.medium_of(label, self.dialect, options)
        cell_count = math.prod(self.data.sizes[name] for name in self.cell_dimensions)
        self._require_within(cell_count, MAX_GRID_CELLS, "cells")
        self._require_within(cell_count * count, MAX_GRID_VALUES, "values in a variable")
        years = self._years(count)
        self._require_within(cell_count * len(years), MAX_CELLS, "yearly maxima")
        maxima, thin_years = [], {}
        for year, steps, coverage in years:
            if coverage < min_coverage:
                thin_years[year] = coverage
                continue
            highest, samples = self._highest(flow, steps, cell_count)
            maxima.append(np.where(coverage * samples / len(steps) >= min_coverage, highest, np.nan))
        cells = self.data[flow.speed].isel({self.time_dimension: 0}, drop=True)
        maxima_ms = np.reshape(maxima, (len(maxima), *cells.shape)) * names.UNITS_MS[unit]
        for extreme_ms in (np.nanmax(maxima_ms, initial=0), np.nanmin(maxima_ms, initial=0)):
            choices.check_speeds(
                np.array([extreme_ms, 0.0]), unit, medium, lambda _: f"{self.path}, {flow}", options
            )
        reading = Reading(
            str(self.path),
            self.dialect.name,
            str(flow),
            unit,
            None,
            self.time_dimension,
            count,
            {},
            {"unit": unit_reason},
        )
        height_m = None if medium == "water" else self.dialect.height_m or names.height_in(flow.speed)
        return GridMaxima(
            reading, maxima_ms, thin_years, self._coordinates(cells), medium, options.height_m or height_m
        )

    def _require_within(self, count: int, limit: int, things: str) -> None:
        if count > limit:
            raise past_limit(self.path, limit, things, "cut out the area and the years that are needed")

    def _years(self, count: int) -> list[tuple[int, Ints, float]]:
        """Each year with its steps and the share of it that they cover."""
        if self.times is None and not re.search("year|block", self.time_dimension.lower()):
            raise InputError(
                f"{self.path}: '{self.time_dimension}' holds no dates; give it units like 'hours since 1990-01-01'"
            )
        known = np.sort(self.times[~np.isnat(self.times)]) if self.times is not None else None
        if self.times is None or known is None or is_yearly(step_s := usual_step_s(known)):
            self._require_within(count, MAX_YEARS, "years")
            return [(index, np.array([index]), 1.0) for index in range(count)]
        years = self.times.astype("datetime64[Y]").astype(np.int64) + 1970
        return [
            (int(year), np.flatnonzero(years == year), float(share))
            for year, share in zip(*year_coverage(known, step_s), strict=True)
        ]

    def _highest(self, flow: choices.Flow, steps: Ints, cells: int) -> tuple[Floats, Floats]:
        """Each cell's highest speed and its number of samples, reading a little at a time."""
        marks = [number for mark in self.options.missing if (number := parse_number(mark, ".")) is not None]
        highest, samples = np.array(np.nan), np.array(0.0)
        for part in np.array_split(steps, min(len(steps), len(steps) * cells // _VALUES_AT_ONCE + 1)):
            is_run = part[-1] - part[0] == len(part) - 1
            at = {self.time_dimension: slice(part[0], part[-1] + 1) if is_run else part}
            values = [
                self.data[name].isel(at).transpose(self.time_dimension, ...).to_numpy()
                for name in flow.columns
            ]
            values = [np.where(np.isin(each, marks), np.nan, each.astype(np.float64)) for each in values]
            speeds = np.hypot(values[0], values[1]) if flow.north else values[0]
            highest = np.fmax(highest, np.fmax.reduce(speeds, axis=0))
            samples = samples + np.sum(~np.isnan(speeds), axis=0)
        return highest, samples

    def _coordinates(self, cells: "DataArray") -> dict[str, np.ndarray]:
        found = [variable_named(self.data, axis) for axis in AXES]
        on_grid = [name for name in found if name and set(self.data[name].dims) <= set(cells.dims)]
        kept = on_grid if len(on_grid) == 2 else self.cell_dimensions
        if len(self.cell_dimensions) == 1:
            kept = list(dict.fromkeys([*self.cell_dimensions, *kept]))
        return {
            name: self.data[name].broadcast_like(cells).transpose(*cells.dims).to_numpy() for name in kept
        }
