"""NetCDF files, through xarray: the series at one point, or the yearly maxima of every cell."""

import os
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from optlayout.arrays import Floats
from optlayout.errors import InputError
from optlayout.formats.cells import name_key, parse_number
from optlayout.formats.records import choices, names
from optlayout.formats.records.frames import FrameTable
from optlayout.formats.records.netcdf_axes import AXES, at_point, time_dimension, times_along, variable_named
from optlayout.formats.records.options import Dialect, RecordOptions
from optlayout.formats.records.series import RecordTable
from optlayout.formats.text import read_start
from optlayout.model.gumbel import is_yearly, year_coverage
from optlayout.model.record import Medium, Reading, usual_step_s

_SIGNATURES = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF")
_HEIGHTS = ("height", "heightaboveground")
_VALUES_AT_ONCE = 8_000_000


@dataclass(frozen=True, eq=False)
class GridMaxima:
    """`maxima_ms[year, *cell]` is NaN where a cell's year is thin. Coordinates have the cells' shape, y before x."""

    reading: Reading
    maxima_ms: Floats
    thin_years: dict[int, float]
    coordinates: dict[str, Any]
    medium: Medium | None
    height_m: float | None


def is_netcdf(path: Path) -> bool:
    # Looking into a pipe would use up its start.
    return os.path.isfile(path) and read_start(path, 4) in _SIGNATURES  # noqa: PTH113


def netcdf_table(path: Path, options: RecordOptions) -> RecordTable:
    with _opened(path, options) as source:
        if source.cell_dimensions:
            sizes = ", ".join(f"{name} ({source.data.sizes[name]})" for name in source.cell_dimensions)
            raise InputError(
                f"{path}: holds a series for each {sizes}; choose a point with {options.named('where')}, "
                "giving each of those a value"
            )
        along = [name for name in source.labels if source.data[name].dims == (source.time_dimension,)]
        frame = pd.DataFrame({name: source.data[name].to_numpy() for name in along})
        if source.times is not None:
            frame["time"] = source.times
        units = {name: source.labels[name].removeprefix(name).strip() for name in along}
        chosen = replace(options, where={}, time="time" if source.times is not None else None)
        return RecordTable(FrameTable(path, frame, units), source.dialect, chosen)


def grid_maxima(path: Path, options: RecordOptions, min_coverage: float) -> GridMaxima | None:
    """None if the file, or the point chosen in it, is a single series."""
    with _opened(path, options) as source:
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

    def __init__(self, path: Path, data: Any, options: RecordOptions) -> None:
        self.path, self.options = path, options
        self.labels = {
            str(name): " ".join(
                [
                    str(name),
                    *(str(each.attrs.get(key, "")) for key in ("standard_name", "long_name", "units")),
                ]
            )
            for name, each in data.data_vars.items()
            if each.ndim and each.dtype.kind in "iuf"
        }
        self.flows = choices.flows_in(path, self.labels, Dialect("NetCDF"), options)
        if not self.flows and len(self.labels) != 1:
            raise choices.question(path, options, {"speed": list(self.labels) or ["it has no variables"]})
        self.flows = self.flows or [choices.Flow(*self.labels)]
        speed = self.flows[0].speed
        self.time_dimension = time_dimension(path, data, data[speed].dims, options)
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
        height_m = (
            float(heights[0]) if heights and heights[0].dtype.kind in "iuf" and heights[0] > 0 else None
        )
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
        maxima, thin_years = [], {}
        for year, steps, coverage in self._years(count):
            if coverage < min_coverage:
                thin_years[year] = coverage
                continue
            highest, samples = self._highest(flow, steps)
            maxima.append(np.where(coverage * samples / len(steps) >= min_coverage, highest, np.nan))
        cells = self.data[flow.speed].isel({self.time_dimension: 0}, drop=True)
        maxima_ms = np.reshape(maxima, (len(maxima), *cells.shape)) * names.UNITS_MS[unit]
        for extreme_ms in (np.nanmax(maxima_ms, initial=0), np.nanmin(maxima_ms, initial=0)):
            choices.checked_speeds(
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

    def _years(self, count: int) -> list[tuple[int, Any, float]]:
        """Each year with its steps and the share of it that they cover."""
        if self.times is None and not re.search("year|block", self.time_dimension.lower()):
            raise InputError(
                f"{self.path}: '{self.time_dimension}' holds no dates; give it units like 'hours since 1990-01-01'"
            )
        known = np.sort(self.times[~np.isnat(self.times)]) if self.times is not None else None
        if self.times is None or known is None or is_yearly(step_s := usual_step_s(known)):
            return [(index, np.array([index]), 1.0) for index in range(count)]
        years = self.times.astype("datetime64[Y]").astype(np.int64) + 1970
        return [
            (int(year), np.flatnonzero(years == year), float(share))
            for year, share in zip(*year_coverage(known, step_s), strict=True)
        ]

    def _highest(self, flow: choices.Flow, steps: Any) -> tuple[Floats, Floats]:
        """Each cell's highest speed and its number of samples, reading a little at a time."""
        cells = int(np.prod([self.data.sizes[name] for name in self.cell_dimensions]))
        marks = [number for mark in self.options.missing if (number := parse_number(mark, ".")) is not None]
        highest, samples = np.array(np.nan), np.array(0.0)
        for part in np.array_split(steps, min(len(steps), len(steps) * cells // _VALUES_AT_ONCE + 1)):
            is_run = part[-1] - part[0] == len(part) - 1
            at = {self.time_dimension: slice(part[0], part[-1] + 1) if is_run else part}
            values = [
                self.data[name].isel(at).transpose(self.time_dimension, ...).to_numpy()
                for name in flow.columns
            ]
            values = [np.where(np.isin(each, marks), np.nan, each) for each in values]
            speeds = np.hypot(values[0], values[1]) if flow.north else values[0]
            highest = np.fmax(highest, np.fmax.reduce(speeds, axis=0))
            samples = samples + np.sum(~np.isnan(speeds), axis=0)
        return highest, samples

    def _coordinates(self, cells: Any) -> dict[str, Any]:
        found = [variable_named(self.data, axis) for axis in AXES]
        on_grid = [name for name in found if name and set(self.data[name].dims) <= set(cells.dims)]
        kept = on_grid if len(on_grid) == 2 else self.cell_dimensions
        if len(self.cell_dimensions) == 1:
            kept = list(dict.fromkeys([*self.cell_dimensions, *kept]))
        return {
            name: self.data[name].broadcast_like(cells).transpose(*cells.dims).to_numpy() for name in kept
        }


@contextmanager
def _opened(path: Path, options: RecordOptions) -> Iterator[_Source]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            import netCDF4  # noqa: F401
            import xarray
    except ImportError:
        raise InputError(
            f"{path}: reading NetCDF needs an extra; run: pip install 'optlayout[netcdf]'"
        ) from None
    try:
        # An absolute path cannot be taken for the address of a remote data set.
        with xarray.open_dataset(path.resolve(), engine="netcdf4", decode_cf=False, cache=False) as raw:
            is_classic = read_start(path, 3) == b"CDF"
            if is_classic and raw.nbytes > path.stat().st_size:  # the library would fill in zeros
                raise InputError(f"{path}: shorter than its header says, so it was cut off; fetch it again")
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                data = xarray.decode_cf(raw, decode_timedelta=False)
            yield _Source(path, data, options)
    except InputError:
        raise
    except (OSError, RuntimeError, ValueError, KeyError, OverflowError) as error:
        cause = str(getattr(error, "strerror", None) or error).splitlines()[0][:160]
        raise InputError(
            f"{path}: cannot be read as NetCDF, so it may be damaged or cut off ({cause})"
        ) from None
