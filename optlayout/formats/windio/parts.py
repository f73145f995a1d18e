"""Walk a windIO file and those that it includes, knowing the place of every value."""

import os
import reprlib
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from optlayout.arrays import Floats
from optlayout.errors import InputError, suggest
from optlayout.formats.document import MAX_DEPTH, Document, Include, plain_key, read_with_includes

_MAX_FILES = 1000
_MAX_NETCDF_VALUES = 20_000_000


@dataclass(frozen=True)
class Part:
    """A value and its place. A missing one holds None, and is false."""

    value: Any
    document: Document
    path: tuple[str | int, ...]
    files: dict[str, Document]

    def __bool__(self) -> bool:
        return self.value is not None

    def __getitem__(self, key: str | int) -> "Part":
        """Keys match in any letter case. An `!include` gives way to its file."""
        if isinstance(key, int):
            value = self.value[key]
        elif isinstance(self.value, dict):
            value = next((v for k, v in self.value.items() if plain_key(k) == plain_key(key)), None)
        elif self.value is None:
            value = None
        else:
            raise self.error(f"got {reprlib.repr(self.value)}; give keys with their values, such as `{key}`")
        return replace(self, value=value, path=(*self.path, key)).followed()

    def followed(self) -> "Part":
        if not isinstance(self.value, Include):
            return self
        path = self.document.file(self.value.file)
        if (name := os.path.realpath(path)) not in self.files:
            self.files[name] = _read_netcdf(path, self.place)
        return Part(self.files[name].data, self.files[name], (), self.files).followed()

    def need(self, key: str) -> "Part":
        part = self[key]
        if not part:
            hint = suggest(plain_key(key), map(str, self.value or ()))
            near = f" (the file has {hint[13:-1]})" if hint.startswith("did you mean") else ""
            raise part.error(f"missing{near}; add it")
        return part

    def entries(self) -> list["Part"]:
        """A list's entries; or anything else as a list of one."""
        if isinstance(self.value, list):
            return [self[index] for index in range(len(self.value))]
        return [self] if self else []

    def numbers(self, most_dimensions: int = 1) -> Floats:
        """Finite numbers, as an array of at least one dimension."""
        if not self:
            raise self.error("missing; add it")
        try:
            values = np.array(self.value, dtype=np.float64, ndmin=1)
        except (TypeError, ValueError, OverflowError):
            values = np.empty(0)
        if not values.size or values.ndim > most_dimensions or not (np.abs(values) < 1e15).all():
            raise self.error(
                f"got {reprlib.repr(self.value)}; give finite numbers like 1234.5"
                + (", in rows of equal length" if most_dimensions > 1 else "")
            )
        return values

    def number(self) -> float:
        values = self.numbers()
        if len(values) > 1:
            raise self.error(f"has {len(values)} entries; give one number")
        return float(values[0])

    def number_or(self, default: float) -> float:
        return self.number() if self else default

    def positive(self) -> float:
        if self.number() <= 0:
            raise self.error(f"got {self.number():g}; give a number above 0")
        return self.number()

    def text(self) -> str:
        if isinstance(self.value, dict | list):
            raise self.error(f"got {reprlib.repr(self.value)}; give a short text")
        return "" if self.value is None else str(self.value).strip()

    def paired(self, first_key: str, second_key: str) -> tuple[Floats, Floats]:
        first, second = self.need(first_key).numbers(), self.need(second_key).numbers()
        if len(first) != len(second):
            raise self[second_key].error(
                f"has {len(second)} entries but {first_key} has {len(first)}; give as many of each"
            )
        return first, second

    @property
    def place(self) -> str:
        return self.document.place(self.path)

    def error(self, message: str) -> InputError:
        return self.document.error(self.path, message)


def root_part(document: Document, path: Path) -> Part:
    """Reads every included YAML file, each once. NetCDF waits until it is needed, as bathymetry never is."""
    files: dict[str, Document] = {}
    _read_includes(document, {os.path.realpath(path): path.name}, files)
    return Part(document.data, document, (), files).followed()


def _read_includes(document: Document, chain: dict[str, str], files: dict[str, Document]) -> None:
    for include in document.includes:
        path, where = document.file(include.file), f"{document.name}, line {include.line}: !include"
        if "\0" in include.file or "://" in include.file:
            raise InputError(f"{where}: {include.file[:80]!r} is not a file on this computer; name a copy")
        name = os.path.realpath(path)
        if name in chain:
            cycle = " → ".join([*list(chain.values())[list(chain).index(name) :], path.name])
            raise InputError(f"{where}: the files include each other in a cycle, {cycle}; break it")
        if name in files or path.suffix.lower() == ".nc":
            continue
        if path.suffix.lower() not in (".yaml", ".yml", ".json"):
            raise InputError(f"{where}: cannot read '{include.file[:80]}'; name a .yaml or .nc file")
        if len(chain) > MAX_DEPTH or len(files) > _MAX_FILES:
            raise InputError(f"{where}: too many files include each other; merge some")
        _require_file(path, where)
        included = read_with_includes(path)
        _read_includes(included, {**chain, name: path.name}, files)
        files[name] = included


def _require_file(path: Path, where: str) -> None:
    if not os.path.isfile(path):  # noqa: PTH113 - unlike Path.is_file, it takes a name of any length
        raise InputError(f"{where}: there is no file {path}; check the path, which starts from this file")


def _read_netcdf(path: Path, where: str) -> Document:
    """In windIO's shape: a coordinate is its values, and any other variable has `data` and `dims`."""
    _require_file(path, where)
    try:
        import netCDF4  # noqa: F401 - the engine
        import xarray
    except ImportError:
        raise InputError(f"{path}: NetCDF needs an extra; run: pip install 'optlayout[netcdf]'") from None
    try:
        # An absolute path, which the library cannot take for a server's address.
        with xarray.open_dataset(path.resolve(), engine="netcdf4", decode_times=False) as dataset:
            data = {
                name: variable.values
                if variable.dims in ((name,), ())
                else {"data": variable.values, "dims": list(variable.dims)}
                for name, variable in dataset.variables.items()
                if variable.size <= _MAX_NETCDF_VALUES
            }
    except (OSError, ValueError, RuntimeError):
        raise InputError(f"{path}: not a NetCDF file, or cut off; copy it again") from None
    return Document(data, str(path), path.parent)
