"""A case file's `network`."""

from dataclasses import replace
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from optlayout.errors import InputError, suggest
from optlayout.formats.document import Document
from optlayout.formats.places.features import Marks
from optlayout.formats.places.projection import DEGREES, Points
from optlayout.formats.schema import (
    Block,
    Coordinate,
    FileName,
    KeyFault,
    Money,
    Name,
    NonNegative,
    Numeric,
    OneOrMany,
    Positive,
    Share,
    Voltage,
    Word,
    listed,
    require_distinct,
)
from optlayout.formats.site_block import AreaBlock, Latitude, Longitude, as_areas, open_places
from optlayout.model.cables import CableType, ExportCable
from optlayout.model.case import Layout
from optlayout.model.design import Node
from optlayout.model.electrical import Electrical, FailureRates, TransformerScheme
from optlayout.model.grid import Failure
from optlayout.model.layouts import RowLayout
from optlayout.model.prices import VOLTAGE_CLASSES_KV, Prices
from optlayout.model.site import Site
from optlayout.model.topologies import ROW_TOPOLOGIES

Topology = Annotated[Literal["radial", "ring", "u-ring", "star", "branched", "auto"], Word]
_Count = Annotated[int, Field(ge=1, le=100), Numeric]
_MAX_SUBSTATIONS = 100
_MAX_PRICED_AMPACITY_A = 2000  # the built-in price grows exponentially with it


class SubstationBlock(Block):
    """One substation, or a file of them. With `within`, the router may move it inside those areas."""

    id: Name | None = None
    x_m: Coordinate | None = None
    y_m: Coordinate | None = None
    longitude_deg: Longitude | None = None
    latitude_deg: Latitude | None = None
    file: FileName | None = None
    within: Annotated[list[AreaBlock], Field(min_length=1), BeforeValidator(as_areas)] | None = None

    @property
    def _keys(self) -> tuple[str, ...]:
        is_degrees = self.longitude_deg is not None or self.latitude_deg is not None
        return ("file",) if self.file else ("longitude_deg", "latitude_deg") if is_degrees else ("x_m", "y_m")

    @model_validator(mode="after")
    def _check(self) -> Self:
        for key, value in self:
            if key in self._keys and value is None:
                raise KeyFault(key, "missing; add it")
            if key not in (*self._keys, "within") and value is not None and (key != "id" or self.file):
                raise KeyFault(key, f"cannot go with `{self._keys[0]}`; keep one of the two")
        return self

    def marks(self, document: Document, index: int) -> Marks:
        if self.file:
            return open_places(document.file(self.file)).marks("substation")
        where = document.place(["network", "substations", index])
        xy = np.array([[getattr(self, key) for key in self._keys]])
        return Marks(Points(xy, where, DEGREES if self.x_m is None else None), [self.id or ""], [where])

    def area(self, document: Document, index: int, crs: str | None) -> Site | None:
        if self.within is None:
            return None
        path: list[str | int] = ["network", "substations", index, "within"]
        outlines = [o for k, area in enumerate(self.within) for o in area.outlines(document, [*path, k])]
        if not outlines:
            raise document.error(path, "holds no polygon; name a file that does")
        if crs is None and any(o.rings[0].crs == DEGREES and o.rings[0].plain_m is None for o in outlines):
            raise document.error(
                path, "is in degrees, but the layout is in plain metres; add `layout.crs`, or use metres"
            )
        return Site(tuple(outline.area(crs) for outline in outlines))


def _as_substations(value: Any) -> Any:
    return [{"file": entry} if isinstance(entry, str) else entry for entry in listed(value)]


class _ConductorBlock(Block):
    ampacity_a: Positive
    resistance_ohm_km: Annotated[float, Field(ge=0, le=1000), Numeric]
    cost_per_km: Money | None = None

    @model_validator(mode="after")
    def _check_price(self) -> Self:
        if self.cost_per_km is None and self.ampacity_a > _MAX_PRICED_AMPACITY_A:
            raise KeyFault(
                "cost_per_km", f"missing, and built-in prices end at {_MAX_PRICED_AMPACITY_A} A; add it"
            )
        return self

    def cable_type(self, name: str) -> CableType:
        return CableType(name, self.ampacity_a, self.resistance_ohm_km, self.cost_per_km)


class CableBlock(_ConductorBlock):
    name: Name


class ExportBlock(_ConductorBlock):
    length_km: Annotated[float, Field(gt=0, le=2000), Numeric]
    capacitance_uf_km: Annotated[float, Field(ge=0, le=10), Numeric]
    circuits: _Count = 1
    compensated_offshore: Share = 0.5
    frequency_hz: Annotated[float, Field(ge=0, le=400), Numeric] = 50.0

    def build(self) -> ExportCable:
        return ExportCable(
            self.cable_type("export"),
            **self.model_dump(exclude=set(_ConductorBlock.model_fields)),
        )


class TransformerBlock(Block):
    count: _Count = 1
    mva: Positive
    cost: Money | None = None


class PricesBlock(Block):
    cable_exponents: Annotated[Literal["corrected", "printed"], Word] = "corrected"
    laying_per_km: Money = Prices.laying_per_km
    breaker: Money | None = None
    fuse: Money = 0.0
    disconnector: Money = 0.0
    transformer_per_mva: Money | None = None


class FailureBlock(Block):
    failures_per_year: NonNegative | None = None
    repair_h: NonNegative | None = None


class CableFailureBlock(Block):
    failures_per_year_km: NonNegative | None = None
    repair_h: NonNegative | None = None


class FailuresBlock(Block):
    cable: CableFailureBlock | None = None
    transformer: FailureBlock | None = None
    busbar: FailureBlock | None = None
    breaker: FailureBlock | None = None
    switching_h: NonNegative = FailureRates.switching_h

    def build(self) -> FailureRates:
        def over(default: Failure, block: FailureBlock | CableFailureBlock | None) -> Failure:
            per_year, repair_h = (value for _, value in block) if block else (None, None)
            default = default if per_year is None else replace(default, per_year=per_year)
            return default if repair_h is None else replace(default, repair_h=repair_h)

        return FailureRates(
            cable_per_km=over(FailureRates.cable_per_km, self.cable),
            transformer=over(FailureRates.transformer, self.transformer),
            busbar=over(FailureRates.busbar, self.busbar),
            breaker=over(FailureRates.breaker, self.breaker),
            switching_h=self.switching_h,
        )


class NetworkBlock(Block):
    substations: Annotated[
        list[SubstationBlock],
        Field(min_length=1, max_length=_MAX_SUBSTATIONS),
        BeforeValidator(_as_substations),
    ]
    voltage_kv: Annotated[list[Voltage], Field(min_length=1, max_length=32), OneOrMany] | None = None
    topology: Annotated[list[Topology], Field(min_length=1), OneOrMany] | None = None
    cables: Annotated[list[CableBlock], Field(min_length=1, max_length=64)] | None = None
    transformers: Annotated[list[TransformerBlock], Field(min_length=1, max_length=16), OneOrMany] | None = (
        None
    )
    power_factor: Annotated[float, Field(ge=0.1, le=1), Numeric] = 1.0
    grid_voltage_kv: Voltage = Electrical.grid_voltage_kv
    export: ExportBlock | None = None
    disconnectors: bool | None = None
    max_feeders: Annotated[int, Field(ge=1, le=10_000), Numeric] | None = None
    prices: PricesBlock | None = None
    failures: FailuresBlock | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        require_distinct("voltage_kv", self.voltage_kv or [])
        require_distinct("topology", self.topology or [])
        require_distinct("cables", [cable.name for cable in self.cables or ()])
        costs: dict[float, float | None] = {}
        for index, scheme in enumerate(self.transformers or ()):
            if costs.setdefault(scheme.mva, scheme.cost) != scheme.cost:
                raise KeyFault(
                    ("transformers", index, "cost"), f"give units of {scheme.mva:g} MVA one cost throughout"
                )
        return self

    def marks(self, document: Document) -> list[Marks]:
        return [entry.marks(document, index) for index, entry in enumerate(self.substations)]

    def build(self, document: Document, layout: Layout, marks: list[Marks], crs: str | None) -> Electrical:
        places = [place for each in marks for place in each.places]
        if len(places) > _MAX_SUBSTATIONS:
            raise InputError(f"{places[_MAX_SUBSTATIONS]}: a case may have {_MAX_SUBSTATIONS} substations")
        points = Points(np.concatenate([each.points.in_metres(crs) for each in marks]), places[0])
        substations = Marks(points, [name for each in marks for name in each.ids], places).nodes(crs, "S")
        topologies: tuple[str, ...] = tuple(self.topology or ["auto"])
        if isinstance(layout, RowLayout):
            topologies = tuple(ROW_TOPOLOGIES) if topologies == ("auto",) else topologies
            self._check_for_rows(document, topologies, layout, substations)
        areas = [entry.area(document, index, crs) for index, entry in enumerate(self.substations)]
        areas = [area for area, each in zip(areas, marks, strict=True) for _ in each.ids]
        return Electrical(
            substations=substations,
            voltages_kv=tuple(self.voltage_kv or VOLTAGE_CLASSES_KV),
            topologies=topologies,
            cables=tuple(cable.cable_type(cable.name) for cable in self.cables or ()),
            transformers=tuple(TransformerScheme(t.count, t.mva, t.cost) for t in self.transformers or ()),
            power_factor=self.power_factor,
            grid_voltage_kv=self.grid_voltage_kv,
            export=self.export.build() if self.export else None,
            disconnectors=self.disconnectors,
            prices=Prices(**self.prices.model_dump()) if self.prices else Prices(),
            failures=self.failures.build() if self.failures else FailureRates(),
            max_feeders=self.max_feeders,
            substation_areas=tuple(
                (node.id, area) for node, area in zip(substations, areas, strict=True) if area
            ),
        )

    def _check_for_rows(
        self,
        document: Document,
        topologies: tuple[str, ...],
        layout: RowLayout,
        substations: tuple[Node, ...],
    ) -> None:
        for topology in topologies:
            if topology not in ROW_TOPOLOGIES:
                cure = suggest(topology, ROW_TOPOLOGIES)
                raise document.error(["network", "topology"], f"rows cannot be wired as '{topology}'; {cure}")
        if len(substations) > 1:
            raise document.error(["network", "substations"], "a row layout has one substation; keep one")
        unused = "applies to routed cables, and rows are wired by their pattern; remove it"
        if self.max_feeders is not None:
            raise document.error(["network", "max_feeders"], unused)
        if self.substations[0].within is not None:
            raise document.error(["network", "substations", 0, "within"], unused)
        name = substations[0].id
        if name[0] in "TJ" and name[1:].isdecimal() and int(name[1:]) <= layout.count:
            raise document.error(
                ["network", "substations", 0, "id"], f"'{name}' names a turbine or junction; use another"
            )
