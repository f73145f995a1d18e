"""A case file's `turbine`."""

from dataclasses import replace
from itertools import pairwise
from typing import Annotated, Self

from pydantic import Field, model_validator

from optlayout.formats.document import Document
from optlayout.formats.schema import (
    Block,
    KeyFault,
    NonNegative,
    Numeric,
    Positive,
    Share,
    Speed,
    require_equal_lengths,
)
from optlayout.model.turbine import CubicCurve, TabledCurve, Turbine

_CUBIC_KEYS = ("rated_power_kw", "cut_in_ms", "rated_ms", "cut_out_ms")


class CurveBlock(Block):
    speed_ms: list[Speed] = Field(min_length=2, max_length=2000)
    power_kw: list[NonNegative]
    ct: list[NonNegative] | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        require_equal_lengths(self, "speed_ms", "power_kw", "ct")
        for index, (before, speed) in enumerate(pairwise(self.speed_ms), 1):
            if speed <= before:
                raise KeyFault(("speed_ms", index), f"{speed:g} follows {before:g}; list rising speeds")
        if max(self.power_kw) == 0:
            raise KeyFault("power_kw", "is zero at every speed; give the turbine's power")
        return self


class TurbineBlock(Block):
    diameter_m: Annotated[float, Field(ge=0.01, le=2000), Numeric]
    rated_power_kw: Positive | None = None
    cut_in_ms: Speed | None = None
    rated_ms: Annotated[float, Field(ge=0.01, le=200), Numeric] | None = None
    cut_out_ms: Speed | None = None
    thrust_coefficient: Share | None = None
    availability: Annotated[float, Field(gt=0, le=1), Numeric] = 1.0
    hub_height_m: Annotated[float, Field(gt=0, le=2000), Numeric] | None = None
    survival_ms: Speed | None = None
    curve: CurveBlock | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.thrust_coefficient is None and (self.curve is None or self.curve.ct is None):
            raise KeyFault("thrust_coefficient", "missing; add it, or give a `curve` with `ct`")
        if self.curve is None:
            self._cubic()
        return self

    def _cubic(self) -> CubicCurve:
        for key in _CUBIC_KEYS:
            if getattr(self, key) is None:
                raise KeyFault(key, "missing; add it, or give a `curve`")
        curve = CubicCurve(*(getattr(self, key) for key in _CUBIC_KEYS))
        if curve.rated_ms <= curve.cut_in_ms:
            raise KeyFault(
                "rated_ms", f"got {curve.rated_ms:g}; give a speed above cut_in_ms, {curve.cut_in_ms:g}"
            )
        if curve.cut_out_ms < curve.rated_ms:
            raise KeyFault(
                "cut_out_ms", f"got {curve.cut_out_ms:g}; give at least rated_ms, {curve.rated_ms:g}"
            )
        return curve

    def build(self, document: Document) -> Turbine:
        return replace(self._machine(document), hub_height_m=self.hub_height_m, survival_ms=self.survival_ms)

    def _machine(self, document: Document) -> Turbine:
        if self.curve is None:
            return Turbine(self.diameter_m, self._cubic(), self.thrust_coefficient, self.availability)
        ct = self.curve.ct
        replaced = (*_CUBIC_KEYS, "thrust_coefficient") if ct else _CUBIC_KEYS
        if unused := [key for key in replaced if getattr(self, key) is not None]:
            document.warn(["turbine", "curve"], f"is used in place of {', '.join(unused)}")
        if ct and max(ct) > 1:
            document.warn(["turbine", "curve", "ct"], f"reaches {max(ct):g}, and is limited to 1")
        limited_ct = tuple(min(value, 1.0) for value in ct) if ct else None
        curve = TabledCurve(tuple(self.curve.speed_ms), tuple(self.curve.power_kw), limited_ct)
        return Turbine(self.diameter_m, curve, None if ct else self.thrust_coefficient, self.availability)
