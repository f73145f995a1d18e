"""A grid code's ride-through envelope: from a study's keys, a table or the command line."""

import os
import re
from pathlib import Path
from typing import Annotated, Self

from pydantic import Field, model_validator

from optlayout.errors import InputError
from optlayout.formats.document import Document, plain_key, read_document
from optlayout.formats.schema import Block, KeyFault, Name, Numeric, require_equal_lengths, validated


class Envelope(Block):
    """A farm must stay connected while the voltage is on or above the line through these points."""

    name: Name = "grid code"
    time_s: Annotated[
        list[Annotated[float, Field(ge=0, le=600), Numeric]], Field(min_length=2, max_length=200)
    ]
    voltage_pu: list[Annotated[float, Field(ge=0, lt=1), Numeric]]

    @model_validator(mode="before")
    @classmethod
    def _without_the_drop(cls, data: object) -> object:
        """Codes often draw the voltage before the fault too: points up to time 0 that it then falls from."""
        if isinstance(data, dict):
            times, voltages = data.get("time_s"), data.get("voltage_pu")
            if isinstance(times, list) and isinstance(voltages, list) and len(times) == len(voltages):
                at_start = [i for i, time in enumerate(times) if isinstance(time, int | float) and time <= 0]
                first = at_start[-1] if at_start and at_start == list(range(len(at_start))) else 0
                return {**data, "time_s": times[first:], "voltage_pu": voltages[first:]}
        return data

    @model_validator(mode="after")
    def _check(self) -> Self:
        require_equal_lengths(self, "time_s", "voltage_pu")
        for key in ("time_s", "voltage_pu"):
            values = getattr(self, key)
            for index in range(1, len(values)):
                if values[index] < values[index - 1]:
                    raise KeyFault((key, index), "lower than the one before; give the points in rising order")
        if self.time_s[-1] == 0:
            raise KeyFault("time_s", "every time is 0; give how long each voltage may last")
        return self

    def required_s(self, voltage_pu: float) -> float:
        """How long a dip to this voltage must be ridden through."""
        if voltage_pu < self.voltage_pu[0] - 1e-6:
            return 0.0
        after = next((i for i, corner in enumerate(self.voltage_pu) if corner > voltage_pu + 1e-6), None)
        if after is None:
            return self.time_s[-1]
        (t0, t1), (v0, v1) = self.time_s[after - 1 : after + 1], self.voltage_pu[after - 1 : after + 1]
        return t0 + (t1 - t0) * max(0.0, voltage_pu - v0) / (v1 - v0)


def load_envelope(source: str) -> Envelope:
    """A table or YAML file with `time_s` and `voltage_pu`, or points written as 0:0.15,0.6:0.15,3:0.9."""
    if not os.path.exists(source) and re.fullmatch(r"[-+\d.e\s:,]*:[-+\d.e\s:,]*", source):  # noqa: PTH110
        try:
            times, voltages = zip(*(map(float, p.split(":")) for p in source.split(",")), strict=True)
        except ValueError:
            raise InputError(
                f"--envelope: got '{source}'; write seconds:voltage for each point, as 0:0.15,0.6:0.15,3:0.9"
            ) from None
        return validated(
            Envelope, Document({"time_s": list(times), "voltage_pu": list(voltages)}, "--envelope")
        )
    path = Path(source)
    if path.suffix.lower() in (".yaml", ".yml", ".json"):
        return validated(Envelope, read_document(path))
    return _from_table(path)


def _from_table(path: Path) -> Envelope:
    from optlayout.formats.table import read_table  # pandas is slow to load

    table = read_table(path, 1_000_000)
    data: dict[str, object] = {"name": path.stem}
    for place, (key, pattern, small_unit, scale) in enumerate(
        (
            ("time_s", r"time|dur|sec|t\b", r"\bms\b|millis", 1e3),
            ("voltage_pu", r"volt|retain|[uv]\b", r"%|percent|pct", 100),
        )
    ):
        words = {name: plain_key(f"{name} {table.units[name]}").replace("_", " ") for name in table.columns}
        named = [name for name in table.columns if re.match(rf"(.*\W)?({pattern})", words[name])]
        if not table.has_header and len(table.columns) == 2:
            named = [table.columns[place]]
        if len(named) != 1:
            raise InputError(f"{path}: name exactly one column time_s and one voltage_pu")
        values = table.numbers(named[0]) / (scale if re.search(small_unit, words[named[0]]) else 1)
        for row, value in enumerate(values):
            if value != value:
                raise InputError(f"{table.place(row, named[0])}: empty; give a number")
        data[key] = values.tolist()
    return validated(Envelope, Document(data, str(path)))
