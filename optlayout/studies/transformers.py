"""Choose a substation's transformers: fill a study's gaps from its case, price each scheme and rank them."""

import calendar
import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from optlayout.arrays import Floats
from optlayout.errors import suggest
from optlayout.formats.case_edit import with_values
from optlayout.formats.document import Document
from optlayout.formats.schema import validated
from optlayout.formats.study_file import Source, StudySource, open_study
from optlayout.formats.transformer_file import FarmBlock, SchemeBlock, TransformerFile, parse_schemes
from optlayout.model.case import Case
from optlayout.model.circuit import design_grid
from optlayout.model.design import Design
from optlayout.model.electrical import Electrical, FailureRates
from optlayout.model.layouts import FixedLayout
from optlayout.model.prices import TRANSFORMER_RANGE_MVA
from optlayout.model.resource import HOURS_PER_YEAR
from optlayout.model.supply_tree import SupplyTree, members
from optlayout.studies.farm_output import FarmOutput, farm_mean_mw, farm_output, monthly_resources
from optlayout.studies.study_farm import studied_result
from optlayout.studies.transformer_costs import SchemeCost, ServedFarm, scheme_cost

_SERVICE_USD = 16_000.0  # Chen's 100,000 CNY of 2014, for a vessel day and for a year's inspections
_NO_NETWORK = Electrical((), (), ())


@dataclass(frozen=True)
class ServedTurbines:
    """A case's turbines, and which of them the substation serves."""

    case: Case
    positions_m: Floats
    connected: NDArray[np.bool_]
    substation: str | None = None


@dataclass(frozen=True)
class TransformerStudy:
    """`inputs` has every default filled in, but for the prices and losses that follow from a unit's size."""

    name: str
    document: Document
    inputs: TransformerFile
    farm: ServedFarm
    site: ServedTurbines | None = None
    notes: tuple[str, ...] = ()

    @property
    def electrical(self) -> Electrical:
        return (self.site and self.site.case.network) or _NO_NETWORK

    @property
    def loss_hours(self) -> float:
        return self.farm.year.loss_hours() if self.inputs.loss_hours is None else self.inputs.loss_hours

    def filled(self, scheme: SchemeBlock) -> SchemeBlock:
        """Losses follow Chen's 150 MVA unit and the power 0.75 of size, which gives the other two to 5%."""
        size = (scheme.mva / 150) ** 0.75
        derived = {
            "cost": self.electrical.transformer_cost(scheme.mva),
            "no_load_kw": 68 * size,
            "load_loss_kw": 405 * size,
        }
        return scheme.model_copy(update={k: v for k, v in derived.items() if getattr(scheme, k) is None})

    def costs(self) -> list[SchemeCost]:
        return [scheme_cost(self.filled(scheme), self.inputs, self.farm) for scheme in self.inputs.schemes]

    def with_inputs(self, values: dict[str, Any]) -> "TransformerStudy":
        """The study with other values at these paths."""
        document = replace(self.document, data=self.inputs.model_dump(exclude_none=True))
        inputs = validated(TransformerFile, with_values(document, values))
        return replace(self, inputs=inputs, farm=_described_farm(inputs.farm) if inputs.farm else self.farm)


def load_transformer_study(
    source: Source, schemes: Sequence[str] = (), *, study: Source | None = None, design: Source | None = None
) -> TransformerStudy:
    """From a study file or a case. `schemes`, written as 2x150, replace the study's."""
    opened = open_study("transformers", source, study, design)
    document, case = opened.document, opened.case
    file = validated(TransformerFile, document)
    if schemes:
        asked = validated(TransformerFile, Document({"schemes": parse_schemes(schemes)}, "--scheme")).schemes
        file = file.model_copy(update={"schemes": [_with_quote(scheme, file) for scheme in asked]})
    if (case is None) == (file.farm is None):
        cure = "give either it or a case, not both" if case else "missing; add it, or name a `case`"
        raise document.error(["farm"], cure)
    site = _site(opened, file) if case else None
    farm = site_farm(site) if site else _described_farm(file.farm)
    if farm.year.mean_mw <= 0:
        raise document.error(["substation"], "no turbine that it serves ever runs; choose another")
    inputs = validated(TransformerFile, Document(_filled_data(file, case, farm), document.name))
    labels = [scheme.label for scheme in inputs.schemes]
    for index, label in enumerate(labels):
        if label in labels[:index]:
            raise document.error(
                ["schemes", index], f"{label} is listed twice; keep one, or give each a `name`"
            )
    loaded = TransformerStudy(
        file.name or (case.name if case else document.name), document, inputs, farm, site
    )
    return replace(loaded, notes=tuple(_notes(loaded, file)))


def recommended(costs: Sequence[SchemeCost]) -> SchemeCost:
    return min(costs, key=lambda cost: cost.total)


def scheme_to_dict(cost: SchemeCost, unit: float = 1.0) -> dict[str, Any]:
    """Money is in multiples of `unit`."""
    money = {key: value / unit for key, value in {**cost.groups, "total": cost.total}.items()}
    terms = {term: value / unit for term, value in cost.terms.items()}
    return {"name": cost.name, **money, **asdict(cost), "terms": terms}


def site_farm(site: ServedTurbines) -> ServedFarm:
    case = site.case
    year = farm_output(case, site.positions_m, site.connected)
    power_factor = (case.network or _NO_NETWORK).power_factor
    months = monthly_resources(case.resource)
    if not months:
        return ServedFarm(year, year, power_factor)
    calmest = min(
        months, key=lambda month: farm_mean_mw(case, site.positions_m, site.connected, months[month])
    )
    calm = farm_output(case, site.positions_m, site.connected, months[calmest])
    return ServedFarm(year, calm, power_factor, calendar.month_name[calmest])


def _described_farm(farm: FarmBlock | None) -> ServedFarm:
    assert farm is not None
    year = FarmOutput(
        farm.rated_mw,
        farm.energy_mwh / HOURS_PER_YEAR,
        np.array([0.0, *farm.curtailment.capacity_share, 1.0]) * farm.rated_mw,
        np.array([1.0, *farm.curtailment.lost_share, 0.0]),
    )
    if farm.overhaul_month_mwh is None:
        return ServedFarm(year, year, farm.power_factor)
    return ServedFarm(year, replace(year, mean_mw=farm.overhaul_month_mwh / 720), farm.power_factor, "given")


def _site(source: StudySource, file: TransformerFile) -> ServedTurbines:
    case = source.case
    assert case is not None
    substations = case.network.substations if case.network else ()
    if source.design is None and isinstance(case.layout, FixedLayout) and len(substations) < 2:
        design = Design(case.layout.turbines)  # the cables do not matter, so none are laid
    else:
        design = studied_result(source).design
    count = len(design.turbines)
    served = {node.id: np.ones(count, np.bool_) for node in substations}
    if design.network and case.network:
        cables = len(design.network.cables)
        tree = SupplyTree(design_grid(design, case.network, [0.0] * cables, [math.inf] * cables))
        served = {node.id: members(tree.nodes[node.id].units, count) for node in design.network.substations}
    if file.substation and file.substation not in served:
        cure = suggest(file.substation, served) if served else "leave it out"
        raise source.document.error(["substation"], f"the farm has no '{file.substation}'; {cure}")
    if len(served) < 2:
        return ServedTurbines(case, design.positions_m(), np.ones(count, np.bool_))
    name = file.substation or max(served, key=lambda each: served[each].sum())
    if not served[name].any():
        raise source.document.error(["substation"], f"'{name}' serves no turbine; choose another")
    return ServedTurbines(case, design.positions_m(), served[name], name)


def _with_quote(scheme: SchemeBlock, file: TransformerFile) -> SchemeBlock:
    """A size that the file lists keeps its price and losses."""
    known = next((listed for listed in file.schemes if listed.mva == scheme.mva), scheme)
    return known.model_copy(update={"name": None, **scheme.model_dump(exclude_none=True)})


def _filled_data(file: TransformerFile, case: Case | None, farm: ServedFarm) -> dict[str, Any]:
    """The study's own values, then the case's, then the defaults."""
    data = file.model_dump(exclude_unset=True)
    electrical = (case and case.network) or _NO_NETWORK
    if case:
        data["economics"] = asdict(case.economics) | data.get("economics", {})
        own, built_in = electrical.failures.transformer, FailureRates.transformer
        rates = {"failures_per_year": own.per_year} if own.per_year != built_in.per_year else {}
        repair = {"repair_h": own.repair_h} if own.repair_h != built_in.repair_h else {}
        data["failures"] = rates | repair | data.get("failures", {})
    currency = data.get("economics", {}).get("currency", "USD").upper()
    service = 1e5 if currency in ("CNY", "RMB") else _SERVICE_USD
    if not file.schemes:
        sizes = _usual_sizes(farm.year.rated_mw / farm.power_factor, electrical)
        data["schemes"] = [{"count": count, "mva": mva} for count, mva in sizes]
    return {"vessel_per_day": service, "inspection_per_year": service, **data}


def _usual_sizes(needed_mva: float, electrical: Electrical) -> list[tuple[int, float]]:
    """The case's own schemes, then Chen's pattern: one of 100%, and two of 50%, 60% and 100%.

    Where that leaves the price formula's range, more units take the place of one.
    """
    fewest = max(1, math.ceil(needed_mva / TRANSFORMER_RANGE_MVA[1] - 1e-9))
    more = fewest + 1
    pattern = ((fewest, 1 / fewest), (more, 1 / more), (more, 1.2 / more), (more, 1 / fewest))
    usual = [(count, math.ceil(10 * needed_mva * share - 1e-9) / 10) for count, share in pattern]
    return list(dict.fromkeys([*((own.count, own.mva) for own in electrical.transformers), *usual]))


def _notes(study: TransformerStudy, file: TransformerFile) -> list[str]:
    inputs, electrical, notes = study.inputs, study.electrical, []
    if study.site and study.site.substation:
        notes.append(
            f"This is substation {study.site.substation}; `substation` in a study file picks another."
        )
    by_formula = {
        scheme.mva
        for scheme in inputs.schemes
        if scheme.cost is None
        and electrical.quoted_transformer_cost(scheme.mva) is None
        and electrical.prices.transformer_per_mva is None
    }
    currency, (low, high) = inputs.economics.currency, TRANSFORMER_RANGE_MVA
    if by_formula:
        notes.append("Schemes without a `cost` take the built-in price, in USD of 2003.")
        if currency.upper() != "USD":
            study.document.warn([], f"built-in prices are in USD, not {currency}; give each scheme its cost")
        if outside := sorted(mva for mva in by_formula if not low <= mva <= high):
            sizes = ", ".join(f"{mva:g}" for mva in outside)
            study.document.warn(
                [], f"the price formula holds for {low:g}–{high:g} MVA, not {sizes}; give those their cost"
            )
    if any(scheme.no_load_kw is None or scheme.load_loss_kw is None for scheme in inputs.schemes):
        notes.append("Losses that are not given are scaled from a 150 MVA unit with 68 and 405 kW.")
    for key, what in (("vessel_per_day", "A vessel day"), ("inspection_per_year", "A year's inspection")):
        if getattr(file, key) is None:
            notes.append(f"{what} is assumed to cost {getattr(inputs, key):,.0f} {currency} (`{key}`).")
    if study.farm.overhaul_month is None:
        notes.append("Without monthly data, overhauls lose the energy of an average month.")
    elif study.site and (covered := len(monthly_resources(study.site.case.resource))) < 12:
        notes.append(f"The record covers {covered} of the 12 months; overhauls fall in the calmest of those.")
    return notes
