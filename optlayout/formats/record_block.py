"""The keys with which a case file names a record, and its check against the 50-year speed."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field, model_validator

from optlayout.errors import InputError
from optlayout.formats.document import Document, KeyPath, plain_key
from optlayout.formats.records.options import COLUMN_OPTIONS, RecordOptions
from optlayout.formats.schema import Block, Name, Numeric, OneOrMany, Text, Word
from optlayout.model.gumbel import TRUSTED_YEARS, fit_gumbel, survival_verdict, thin_remark, yearly_maxima
from optlayout.model.record import OFFSHORE_SHEAR, Record
from optlayout.model.turbine import Turbine


class RecordBlock(Block):
    record: Annotated[Text, Field(min_length=1)] | None = None
    speed_column: Name | None = None
    direction_column: Name | None = None
    east_column: Name | None = None
    north_column: Name | None = None
    time_column: Name | None = None
    unit: Name | None = None
    convention: Annotated[Literal["toward", "from"], Word] | None = None
    dates: Annotated[Literal["day-first", "month-first"], Word] | None = None
    missing: Annotated[list[Name], OneOrMany] | None = None
    where: dict[Name, Name] | None = None
    sheet: Name | None = None
    height_m: Annotated[float, Field(ge=0.1, le=2000), Numeric] | None = None
    shear: Annotated[float, Field(ge=0, le=1), Numeric] | None = None

    @model_validator(mode="before")
    @classmethod
    def _as_on_the_command_line(cls, data: Any) -> Any:
        """Beside a record, `speed: NAME` stands for `speed_column`, and so on."""
        if not isinstance(data, dict) or "record" not in map(plain_key, data):
            return data
        return {
            f"{plain_key(key)}_column"
            if plain_key(key) in COLUMN_OPTIONS and isinstance(value, str | int)
            else key: value
            for key, value in data.items()
        }

    def read(
        self, document: Document, path: KeyPath, turbine: Turbine, medium: str | None, with_direction: bool
    ) -> Record:
        """The record at the turbine's hub. `path` leads to this block."""
        from optlayout.formats.records.reader import read_record  # only a record needs pandas

        assert self.record is not None
        options = RecordOptions(
            **{option: getattr(self, f"{option}_column") for option in COLUMN_OPTIONS},
            **self.model_dump(include={"unit", "convention", "dates", "sheet", "height_m"}),
            medium=medium,
            missing=tuple(self.missing or ()),
            where=self.where or {},
            flag_prefix=None,
        )
        with _faults_at(document, [*path, "record"]):
            file = document.folder / self.record.replace("\\", "/")
            record = read_record(file, options, with_direction=with_direction)
        record, scaling = self._at_hub(record, turbine.hub_height_m, document, path)
        document.warn([*path, "record"], f"read {record.summary()}{scaling}")
        return record

    def _at_hub(
        self, record: Record, hub_m: float | None, document: Document, path: KeyPath
    ) -> tuple[Record, str]:
        if record.medium == "water" and self.shear is None:
            if self.height_m:
                document.warn(
                    [*path, "height_m"], "is not used; a current is scaled only if you give its `shear`"
                )
        elif hub_m and record.height_m:
            shear = OFFSHORE_SHEAR if self.shear is None else self.shear
            scaling = (
                f"; scaled from {record.height_m:g} m to the hub at {hub_m:g} m with a shear of {shear:g}"
            )
            return record.at_height(hub_m, shear), scaling
        elif record.medium == "air" or self.height_m or self.shear is not None:
            needs = {"`height_m`": record.height_m, "`turbine.hub_height_m`": hub_m}
            wanted = " and ".join(key for key, value in needs.items() if not value)
            document.warn(
                [*path, "record"], f"its speeds are taken as those at the hub; to scale them, give {wanted}"
            )
        return record, ""


@contextmanager
def _faults_at(document: Document, path: KeyPath) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise document.error(path, str(error)) from None


def warn_if_short(record: Record, document: Document) -> None:
    if record.times is None:
        return
    days = len(np.unique(record.times.astype("datetime64[D]")))
    enough_days, cycle = (29, "a month of tides") if record.medium == "water" else (330, "the seasons")
    if days < enough_days:
        document.warn(
            ["resource", "record"],
            f"covers only {days} day{'s' * (days > 1)}, less than {cycle}; a year's energy may differ much",
        )


def fifty_year_speed_ms(record: Record, document: Document, path: KeyPath) -> float:
    with _faults_at(document, path):
        maxima = yearly_maxima(record)
        fit = fit_gumbel(maxima, record.reading.file)
    remarks = [f"years {thin_remark(maxima.thin_years)}"] if maxima.thin_years else []
    if fit.years < TRUSTED_YEARS:
        low_ms, high_ms = fit.interval_ms(50)
        remarks.append(
            f"from only {fit.years} years, the 50-year speed may be {low_ms:.3g} to {high_ms:.3g} m/s"
        )
    if remarks:
        document.warn(path, "; ".join(remarks))
    return fit.level_ms(50)


def check_survival(turbine: Turbine, fifty_year_ms: float | None, document: Document) -> None:
    if turbine.survival_ms is None:
        return
    if fifty_year_ms is None:
        document.warn(
            ["turbine", "survival_ms"],
            "is not checked, for want of a 50-year speed; give `resource.fifty_year_ms`, or name yearly maxima "
            "or a record of many years in `resource.extremes`",
        )
    elif turbine.survival_ms < fifty_year_ms:
        verdict = survival_verdict(turbine.survival_ms, fifty_year_ms)
        document.warn(["turbine", "survival_ms"], f"{verdict}; choose a stronger turbine")
