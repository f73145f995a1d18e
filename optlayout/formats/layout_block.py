"""A case file's `layout`."""

from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Discriminator, Field, Tag, model_validator

from optlayout.errors import suggest
from optlayout.formats.document import Document, KeyPath, plain_key
from optlayout.formats.schema import (
    Angle,
    Block,
    Coordinate,
    KeyFault,
    Name,
    NonNegative,
    Numeric,
    OneOrMany,
    Positive,
    Word,
    require_distinct,
    require_equal_lengths,
    word,
)
from optlayout.model.design import Node
from optlayout.model.layouts import FixedLayout, RowLayout, close_pairs

MAX_TURBINES = 10_000
_SAME_PLACE_M = 1e-3


class FixedBlock(Block):
    kind: Annotated[Literal["fixed"], Word]
    x_m: Annotated[list[Coordinate], Field(min_length=1, max_length=MAX_TURBINES), OneOrMany]
    y_m: Annotated[list[Coordinate], OneOrMany]
    ids: list[Name] | None = None
    min_spacing_m: NonNegative = 0.0

    @model_validator(mode="after")
    def _check(self) -> Self:
        require_equal_lengths(self, "x_m", "y_m", "ids")
        require_distinct("ids", self.ids or [])
        return self

    def build(self, document: Document, diameter_m: float) -> FixedLayout:
        ids = self.ids or [f"T{number}" for number in range(1, len(self.x_m) + 1)]
        turbines = tuple(map(Node, ids, self.x_m, self.y_m))
        require_own_places(turbines, document, ["layout", "x_m"])
        return FixedLayout(turbines, self.min_spacing_m)


class RowsBlock(Block):
    kind: Annotated[Literal["rows"], Word]
    rows: Annotated[int, Field(ge=1, le=200), Numeric]
    per_row: Annotated[int, Field(ge=1, le=200), Numeric]
    along_m: Positive
    across_m: Positive
    origin_m: tuple[Coordinate, Coordinate] = (0.0, 0.0)
    bearing_deg: Angle = 90.0
    min_spacing_m: Annotated[float, Field(ge=0.01, le=1e6), Numeric] | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.rows * self.per_row > MAX_TURBINES:
            raise KeyFault(
                "per_row", f"makes {self.rows * self.per_row:,} turbines; the limit is {MAX_TURBINES:,}"
            )
        return self

    def build(self, document: Document, diameter_m: float) -> RowLayout:
        spacing_m = self.min_spacing_m or diameter_m
        if self.per_row > 1 and self.along_m < spacing_m:
            raise document.error(
                ["layout", "along_m"],
                f"got {self.along_m:g}; give metres, at least the spacing of {spacing_m:g}",
            )
        return RowLayout(
            self.rows, self.per_row, self.along_m, self.across_m, spacing_m, self.origin_m, self.bearing_deg
        )


_KINDS = ("fixed", "rows")


def _kind_of(data: Any) -> Any:
    return next((word(value) for key, value in data.items() if plain_key(key) == "kind"), None)


def _known_kind(data: Any) -> Any:
    if not isinstance(data, dict):
        raise ValueError("give keys with their values, starting with `kind`")
    kind = _kind_of(data)
    if kind not in _KINDS:
        cause = "missing" if kind is None else f"got {str(kind)[:40]!r}"
        raise KeyFault("kind", f"{cause}; {suggest(str(kind), _KINDS)}")
    return data


LayoutBlock = Annotated[
    Annotated[FixedBlock, Tag("<fixed>")] | Annotated[RowsBlock, Tag("<rows>")],
    Discriminator(lambda data: f"<{_kind_of(data)}>"),
    BeforeValidator(_known_kind),
]


def require_own_places(turbines: tuple[Node, ...], document: Document, path: KeyPath) -> None:
    positions_m = np.array([(turbine.x_m, turbine.y_m) for turbine in turbines])
    for first, second, _ in close_pairs(positions_m, _SAME_PLACE_M):
        a, b = turbines[first], turbines[second]
        raise document.error(
            [*path, second],
            f"{a.id} and {b.id} stand in the same place ({a.x_m:g}, {a.y_m:g}); move or remove one",
        )
