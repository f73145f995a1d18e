"""A case file's `network`."""

from dataclasses import replace
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from optlayout.errors import suggest
from optlayout.formats.document import Document
from optlayout.formats.schema import (
    Block,
    Coordinate,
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
    require_distinct,
)
from optlayout.model.cables import CableType, ExportCable
from optlayout.model.design import Node
from optlayout.model.electrical import Electrical, FailureRates, TransformerScheme
from optlayout.model.grid import Failure
from optlayout.model.layouts import FixedLayout, RowLayout
from optlayout.model.prices import VOLTAGE_CLASSES_KV, Prices
from optlayout.model.topologies import ROW_TOPOLOGIES

Topology = Annotated[Literal["radial", "ring", "u-ring", "star", "branched", "auto"], Word]
_Count = Annotated[int, Field(ge=1, le=100), Numeric]
_MAX_PRICED_AMPACITY_A = 2000  # the built-in price grows exponentially with it


class SubstationBlock(Block):
    id: Name | None = None
    x_m: Coordinate
    y_m: Coordinate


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
    substations: Annotated[list[SubstationBlock], Field(min_length=1, max_length=100), OneOrMany]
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
    prices: PricesBlock | None = None
    failures: FailuresBlock | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        require_distinct("substations", [node.id for node in self._nodes()])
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

    def _nodes(self) -> tuple[Node, ...]:
        return tuple(Node(s.id or f"S{number}", s.x_m, s.y_m) for number, s in enumerate(self.substations, 1))

    def build(self, document: Document, layout: FixedLayout | RowLayout) -> Electrical:
        topologies: tuple[str, ...] = tuple(self.topology or ["auto"])
        if isinstance(layout, RowLayout):
            topologies = tuple(ROW_TOPOLOGIES) if topologies == ("auto",) else topologies
            self._check_for_rows(document, topologies, layout)
        return Electrical(
            substations=self._nodes(),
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
        )

    def _check_for_rows(self, document: Document, topologies: tuple[str, ...], layout: RowLayout) -> None:
        for topology in topologies:
            if topology not in ROW_TOPOLOGIES:
                cure = suggest(topology, ROW_TOPOLOGIES)
                raise document.error(["network", "topology"], f"rows cannot be wired as '{topology}'; {cure}")
        if len(self.substations) > 1:
            raise document.error(["network", "substations"], "a row layout has one substation; keep one")
        name = self._nodes()[0].id
        if name[0] in "TJ" and name[1:].isdecimal() and int(name[1:]) <= layout.count:
            raise document.error(
                ["network", "substations", 0, "id"], f"'{name}' names a turbine or junction; use another"
            )
