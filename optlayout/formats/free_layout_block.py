"""A case file's `layout`, for the kinds `free` and `grid`."""

from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from optlayout.errors import InputError
from optlayout.formats.document import Document
from optlayout.formats.places.features import Marks, require_own_places
from optlayout.formats.positions_block import MAX_TURBINES, PositionsBlock
from optlayout.formats.schema import KeyFault, Numeric, Positive, Word
from optlayout.formats.site_block import SiteKeys
from optlayout.model.design import Design, Node
from optlayout.model.free_layouts import FreeLayout, GridLayout
from optlayout.model.layouts import close_pairs
from optlayout.model.site import EDGE_TOLERANCE_M, Site

_Count = Annotated[int, Field(ge=1, le=MAX_TURBINES), Numeric]
_Spacing = Annotated[float, Field(ge=0.01, le=1e6), Numeric]


def _as_positions(value: Any) -> Any:
    """A file's name, or a list of [x, y], may stand for the block."""
    if isinstance(value, list) and all(isinstance(pair, list) and len(pair) == 2 for pair in value):
        return {"x_m": [x for x, _ in value], "y_m": [y for _, y in value]}
    return {"file": value} if isinstance(value, str) else value


_Positions = Annotated[PositionsBlock, BeforeValidator(_as_positions)]


class FreeBlock(SiteKeys):
    kind: Annotated[Literal["free"], Word]
    count: _Count | None = None
    min_spacing_m: _Spacing | None = None
    start: _Positions | None = None
    lattice: bool = False

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not self.boundary:
            raise KeyFault("boundary", "missing; add polygons, a circle or a file")
        if self.count is None and self.start is None:
            raise KeyFault("count", "missing; add it")
        if self.lattice and self.start:
            raise KeyFault("start", "cannot go with `lattice`; keep one of the two")
        return self

    def marks(self, document: Document) -> Marks | None:
        return self.start.marks_at(document, ["layout", "start"]) if self.start else None

    def build(self, document: Document, diameter_m: float, marks: Marks | None, site: Site) -> FreeLayout:
        _region(document, site)
        spacing_m = self.min_spacing_m or diameter_m
        start = _nodes_in_site(marks, site) if marks else ()
        if marks and self.count not in (None, len(start)):
            raise document.error(
                ["layout", "start"], f"has {len(start)} turbines; give {self.count}, as `count` says"
            )
        if marks:
            for first, second, gap_m in close_pairs(Design(start).positions_m(), spacing_m):
                raise document.error(
                    ["layout", "start"],
                    f"{start[first].id} and {start[second].id} are {gap_m:.6g} m apart; move them to {spacing_m:g} m",
                )
        return FreeLayout(self.count or len(start), spacing_m, start, self.lattice)


class GridBlock(SiteKeys):
    kind: Annotated[Literal["grid"], Word]
    cell_m: Positive | None = None
    cells: _Positions | None = None
    count: _Count | None = None
    min_spacing_m: _Spacing | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.cell_m is None) == (self.cells is None):
            raise KeyFault("cell_m", "give either this, with a `boundary`, or the candidates in `cells`")
        if self.cell_m and not self.boundary:
            raise KeyFault("boundary", "missing; add polygons, a circle or a file")
        return self

    def marks(self, document: Document) -> Marks | None:
        return self.cells.marks_at(document, ["layout", "cells"]) if self.cells else None

    def build(self, document: Document, diameter_m: float, marks: Marks | None, site: Site) -> GridLayout:
        from optlayout.model.region import cell_centres_m

        if marks:
            cells_m = Design(_nodes_in_site(marks, site)).positions_m()
        else:
            assert self.cell_m
            region = _region(document, site)
            too_many = region.envelope.area / self.cell_m**2 > 200 * MAX_TURBINES
            cells_m = np.empty((0, 2)) if too_many else cell_centres_m(region, self.cell_m)
            if not 1 <= len(cells_m) <= MAX_TURBINES:
                found = "too many" if too_many or len(cells_m) else "no"
                raise document.error(
                    ["layout", "cell_m"],
                    f"puts {found} cells in the site; choose a size that gives 1 to {MAX_TURBINES:,}",
                )
        return GridLayout(
            tuple((x, y) for x, y in cells_m.tolist()), self.min_spacing_m or diameter_m, self.count
        )


def _region(document: Document, site: Site) -> Any:
    from optlayout.model.region import allowed_region  # only these layouts need shapely to load

    region = allowed_region(site)
    if region.area == 0:
        raise document.error(["layout", "exclusions"], "cover the whole boundary; leave room for turbines")
    return region


def _nodes_in_site(marks: Marks, site: Site) -> tuple[Node, ...]:
    nodes = marks.nodes(site.crs, "T")
    require_own_places(nodes, marks.places)
    for index, place, distance_m in site.strays(Design(nodes).positions_m(), EDGE_TOLERANCE_M):
        node = nodes[index]
        where = f"{node.id} at ({node.x_m:.10g}, {node.y_m:.10g})"
        raise InputError(f"{marks.places[index]}: {where} stands {distance_m:,.1f} m {place}; move it")
    return nodes
