"""Read a case file."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from optlayout.errors import InputError, suggest
from optlayout.formats.bundled import bundled_cases
from optlayout.formats.design_file import NetworkEntry, build_network
from optlayout.formats.document import Document, read_document, read_with_includes, without_includes
from optlayout.formats.layout_block import LayoutBlock
from optlayout.formats.network_block import NetworkBlock
from optlayout.formats.places.projection import choose_crs
from optlayout.formats.resource_block import ResourceBlock
from optlayout.formats.schema import (
    FORMAT,
    Block,
    KeyFault,
    Money,
    Name,
    NonNegative,
    Numeric,
    OneOrMany,
    Share,
    Text,
    Word,
    validated,
)
from optlayout.formats.turbine_block import TurbineBlock
from optlayout.formats.windio.parts import root_part
from optlayout.formats.windio.system_in import is_windio, translate
from optlayout.model.case import Case, Objective
from optlayout.model.defaults import with_defaults
from optlayout.model.design import Design, Network
from optlayout.model.layouts import FixedLayout
from optlayout.model.prices import Economics, VolumeDiscount
from optlayout.model.turbine import Turbine
from optlayout.model.wakes import WAKE_MODELS, Wake


class WakeBlock(Block):
    model: Annotated[Literal["jensen", "iea37-gaussian", "mosetti"], Word] = "jensen"
    decay: Annotated[float, Field(ge=0, le=1), Numeric] | None = None

    def build(self, document: Document, turbine: Turbine) -> Wake:
        if self.model == "mosetti" and not (turbine.thrust_coefficient or 1) < 1:
            raise document.error(
                ["wake", "model"], "needs one `thrust_coefficient`, above 0 and below 1; give that"
            )
        return WAKE_MODELS[self.model](**self.model_dump(include={"decay"}, exclude_none=True))


class VolumeDiscountBlock(Block):
    share: Share
    rate: NonNegative


class EconomicsBlock(Block):
    tariff_per_kwh: Annotated[float, Field(ge=0, le=1e5), Numeric] = Economics.tariff_per_kwh
    discount_rate: Annotated[float, Field(ge=0, lt=1), Numeric] = Economics.discount_rate
    years: Annotated[int, Field(ge=1, le=200), Numeric] = Economics.years
    currency: Name = Economics.currency
    turbine_cost: Money | None = None
    turbine_running_cost_per_year: Money = 0.0
    volume_discount: VolumeDiscountBlock | None = None

    def build(self) -> Economics:
        return Economics(
            **self.model_dump(exclude={"currency", "volume_discount"}),
            currency="USD" if self.currency.upper() == "USD" else self.currency,
            volume_discount=VolumeDiscount(**self.volume_discount.model_dump())
            if self.volume_discount
            else None,
        )


class CaseFile(Block):
    format: int = FORMAT
    name: Name | None = None
    description: Text = ""
    medium: Annotated[Literal["water", "air"], Word] | None = None
    turbine: TurbineBlock
    resource: ResourceBlock
    wake: WakeBlock | None = None
    layout: LayoutBlock
    network: NetworkBlock | None = None
    wiring: NetworkEntry | None = None
    economics: EconomicsBlock | None = None
    objective: Annotated[Objective, Word] = "lcc"
    assumptions: Annotated[list[Text], OneOrMany] = Field(default=[])

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.objective == "lcoe" and not (self.economics and self.economics.turbine_cost):
            raise KeyFault(
                ("economics", "turbine_cost"), "missing; the objective `lcoe` needs one turbine's price"
            )
        if self.objective == "cable-length" and self.layout.kind != "fixed":
            raise KeyFault(
                "objective", "`cable-length` is for a fixed layout; use `lcc`, or fix the positions"
            )
        if self.objective in ("lcc", "cable-length") and self.network is None:
            raise KeyFault("network", "missing; add it, or set `objective: aep`")
        return self


def load_case(source: str | os.PathLike[str]) -> Case:
    """A case file, a windIO system or a bundled case's name. Raises InputError, naming the place and the cure."""
    return build_case(case_document(source))


def case_document(source: str | os.PathLike[str]) -> Document:
    path, bundled = Path(source), bundled_cases()
    if not os.path.isfile(path):  # noqa: PTH113 - unlike Path.is_file, it takes a name of any length
        if str(source).lower() in bundled:
            return replace(read_document(bundled[str(source).lower()]), name=str(source).lower())
        if path.name == str(source) and not path.suffix:
            raise InputError(
                f"{source}: neither a case file nor a bundled case; {suggest(path.name, bundled)}"
            )
    document = read_with_includes(path)
    system = root_part(document, path)
    return translate(system) if is_windio(system.value) else without_includes(document)


def build_case(document: Document) -> Case:
    file = validated(CaseFile, document)
    turbine = file.turbine.build(document, file.medium)
    survey = file.layout.survey(document)
    substations = file.network.marks(document) if file.network else []
    places = [*survey.points, *(marks.points for marks in substations)]
    crs = choose_crs(file.layout.crs, document.place(["layout", "crs"]), places)
    site = survey.site(crs)
    layout = file.layout.build(document, turbine.diameter_m, survey.marks, site)
    case = Case(
        name=file.name or Path(document.name).stem,
        turbine=turbine,
        resource=file.resource.build(document, turbine, file.medium),
        layout=layout,
        wake=(file.wake or WakeBlock()).build(document, turbine),
        network=file.network.build(document, layout, substations, crs) if file.network else None,
        economics=(file.economics or EconomicsBlock()).build(),
        objective=file.objective,
        medium=file.medium,
        description=file.description,
        source=document.name,
        site=site,
        assumptions=tuple(file.assumptions),
    )
    if case.energy_model.power_distribution.is_idle:
        low_ms, high_ms = turbine.curve.knots_ms[[0, -1]]
        raise document.error(
            ["resource", "speed"],
            f"never lies where the turbine runs ({low_ms:g} to {high_ms:g} m/s); check that both are in m/s",
        )
    return replace(case, wiring=_wiring(file.wiring, case, document)) if file.wiring else case


def _wiring(entry: NetworkEntry, case: Case, document: Document) -> Network:
    if not isinstance(case.layout, FixedLayout) or case.network is None:
        raise document.error(["wiring"], "needs a fixed layout and a `network`; add them, or remove it")
    turbines, electrical = case.layout.turbines, case.network
    network = build_network(entry, (*turbines, *electrical.substations), document, "wiring")
    try:
        settled = with_defaults(Design(turbines, network), electrical, case.turbine.rated_power_mw).network
    except InputError as error:
        raise document.error(["wiring"], str(error).removeprefix("network.")) from None
    assert settled and settled.voltage_kv
    names = [kind.name for kind in electrical.cable_types(settled.voltage_kv)]
    for index, cable in enumerate(network.cables):
        if cable.type is not None and cable.type not in names:
            raise document.error(
                ["wiring", "cables", index, "type"],
                f"the case has no cable '{cable.type}'; {suggest(cable.type, names)}",
            )
    return network
