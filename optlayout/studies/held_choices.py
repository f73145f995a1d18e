"""The choices that a sensitivity study holds fixed: a case's networks, or a study's transformer schemes."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from itertools import islice
from typing import Any

import numpy as np

from optlayout.arrays import Ints
from optlayout.errors import InputError
from optlayout.formats.design_file import load_design
from optlayout.formats.study_file import Source, StudySource
from optlayout.model.case import Case
from optlayout.model.design import Design
from optlayout.model.evaluation import evaluate
from optlayout.model.layouts import RowLayout
from optlayout.model.limits import is_feasible
from optlayout.model.result import Result
from optlayout.problems.row_designs import SHIFT_CODES, UNSHIFTED, RowDesigns
from optlayout.problems.rows import RowProblem
from optlayout.studies.break_even import Costs
from optlayout.studies.case_inputs import CaseInputs
from optlayout.studies.study_farm import studied_result
from optlayout.studies.transformers import TransformerStudy, site_farm
from optlayout.studies.varied_inputs import Input, find_input


@dataclass(frozen=True)
class HeldNetwork:
    """With `genes`, the bits are held, so that the design follows the case's spacings and catalogues."""

    design: Design
    genes: Ints | None = None
    bits: str | None = None

    def cost(self, case: Case) -> float:
        design = self.design
        if self.genes is not None:
            designs = RowDesigns(case)
            if len(designs.shift_genes + designs.electrical_genes) != len(self.genes):
                raise InputError("--vary: a held design cannot gain or lose rows; add --optimize")
            design = designs.design(self.genes)
        result = evaluate(case, design)
        return result.objective if result.feasible else math.inf


class _NetworkCosts(Mapping[str, float]):
    """Each is worked out when it is asked for, since the search for a break-even needs only two."""

    def __init__(self, choices: dict[str, HeldNetwork], case: Case) -> None:
        self._choices = choices
        self._cost = cache(lambda label: choices[label].cost(case))

    def __getitem__(self, label: str) -> float:
        return self._cost(label)

    def __iter__(self) -> Iterator[str]:
        return iter(self._choices)

    def __len__(self) -> int:
        return len(self._choices)


class NetworkChoices:
    """Given designs, or the case's own; and on the first one's positions, the best of each topology and voltage."""

    def __init__(self, inputs: CaseInputs, designs: Sequence[Source], choice: str | None) -> None:
        self.inputs, self._designs, self._choice = inputs, designs, choice
        self._shifts: Ints | None = None

    @property
    def held(self) -> str | None:
        return next(iter(self.choices))

    @cached_property
    def choices(self) -> dict[str, HeldNetwork]:
        """Made on first use: optimizing again needs none, and a free layout has no design of its own."""
        inputs, case, designs, choice = self.inputs, self.inputs.case, self._designs, self._choice
        sources = [StudySource(inputs.filled, case, load_design(path), str(path)) for path in designs]
        results = [studied_result(source) for source in sources or [StudySource(inputs.filled, case)]]
        choices: dict[str, HeldNetwork] = {}
        rivals = []
        if len(results) == 1 and case.objective != "aep" and results[0].design.network:
            shifts = _row_shifts(case, results[0].design)
            if shifts is None:
                rivals = _other_voltages(case, results[0], choice)
            else:
                rivals, self._shifts = (
                    _row_networks(case, results[0], shifts, choice),
                    None if choice else shifts,
                )
        for held in rivals or [HeldNetwork(result.design) for result in results]:
            label = network_label(held.design)
            if label in choices or (len(results) > 1 and not held.design.network):
                label += f" ({len(choices) + 1})"
            choices[label] = held
        return choices

    def add_best_at(self, path: str, setting: Any) -> None:
        """Far from the base, a mix of topology and voltage may win that leads in neither there."""
        if not self.choices or self._shifts is None:
            return
        case = self.inputs.changed(path, setting)
        if len(RowDesigns(case).shift_genes) == len(self._shifts):
            for _, held in islice(_ranked_networks(case, self._shifts), 1):
                assert held.genes is not None
                self.choices.setdefault(network_label(RowDesigns(self.inputs.case).design(held.genes)), held)

    def documents(self) -> list[Any]:
        return [document.data for document in self.inputs.documents()]

    def find(self, path: str) -> Input:
        return self.inputs.find(path)

    def check(self, path: str, setting: Any) -> None:
        self.inputs.changed(path, setting)

    def costs(self, path: str | None = None, setting: Any = None) -> Costs:
        return _NetworkCosts(
            self.choices, self.inputs.case if path is None else self.inputs.changed(path, setting)
        )


class SchemeChoices:
    """A study's own inputs come first. For a case, its turbine, resource, wake and prices can be varied too."""

    held: str | None = None

    def __init__(self, study: TransformerStudy, case_inputs: CaseInputs | None) -> None:
        self.study, self._case_inputs = study, case_inputs
        filled = {
            "schemes": [study.units.filled(scheme) for scheme in study.inputs.schemes],
            "loss_hours": study.loss_hours,
        }
        self._data = study.inputs.model_copy(update=filled).model_dump(exclude_none=True)

    def documents(self) -> list[Any]:
        of_case = self._case_inputs.documents() if self._case_inputs else []
        return [self._data, *(document.data for document in of_case)]

    def find(self, path: str) -> Input:
        found = find_input(path, self.documents())
        return self._case_inputs.find(path) if self._case_inputs and not self._is_own(path) else found

    def check(self, path: str, setting: Any) -> None:
        if self._case_inputs and not self._is_own(path):
            self._case_inputs.changed(path, setting)
        else:
            self.study.with_inputs({path: setting})

    def costs(self, path: str | None = None, setting: Any = None) -> Costs:
        study = self.study
        if path is not None and self._is_own(path):
            study = study.with_inputs({path: setting})
        elif path is not None:
            assert study.site and self._case_inputs
            site = replace(study.site, case=self._case_inputs.changed(path, setting))
            study = replace(study, site=site, farm=site_farm(site))
        return {
            was.label: cost.total for was, cost in zip(self.study.inputs.schemes, study.costs(), strict=True)
        }

    def _is_own(self, path: str) -> bool:
        try:
            find_input(path, [self._data])
        except InputError:
            return False
        return True


def network_label(design: Design) -> str:
    return f"{design.network.topology}, {design.network.voltage_kv:g} kV" if design.network else "the design"


def _row_shifts(case: Case, design: Design) -> Ints | None:
    """The genes that put a row layout's turbines where this design has them, if any do."""
    layout, positions_m = case.layout, design.positions_m()
    if not isinstance(layout, RowLayout) or len(positions_m) != layout.count:
        return None
    moved = (positions_m - layout.positions_m())[:: layout.per_row] @ layout.axes.T / case.turbine.diameter_m
    shifts = np.clip(moved.ravel().round() + UNSHIFTED, 0, SHIFT_CODES - 1).astype(np.int64)
    return (
        shifts if np.allclose(RowDesigns(case).positions_m(shifts), positions_m, rtol=0, atol=1e-3) else None
    )


def _ranked_networks(case: Case, shifts: Ints) -> Iterator[tuple[float, HeldNetwork]]:
    """The feasible networks on these rows with their costs, the cheapest first."""
    problem, designs = RowProblem(case), RowDesigns(case)
    genomes, costs = problem.networks_for(
        problem.encode(np.pad(shifts, (0, len(designs.electrical_genes)))[None])
    )
    for genome, genes, cost in zip(genomes, problem.values(genomes), costs.tolist(), strict=True):
        if is_feasible(cost):
            yield cost, HeldNetwork(designs.design(genes), genes, "".join(map(str, genome.tolist())))


def _row_networks(case: Case, result: Result, shifts: Ints, choice: str | None) -> list[HeldNetwork]:
    """The result's own network, and then the best of each topology and of each voltage."""
    own, leaders = HeldNetwork(result.design), dict[object, HeldNetwork]()
    for cost, held in _ranked_networks(case, shifts):
        network = held.design.network
        assert network is not None
        is_near = own.bits is None and math.isclose(cost, result.objective, rel_tol=1e-4)
        if is_near and math.isclose(held.cost(case), result.objective, rel_tol=1e-12):
            own = held
        for kind, value in (("topology", network.topology), ("voltage", network.voltage_kv)):
            if choice in (None, kind):
                leaders.setdefault(value, held)
    rivals = {network_label(held.design): held for held in leaders.values()}
    rivals.pop(network_label(own.design), None)
    return [own, *rivals.values()]


def _other_voltages(case: Case, result: Result, choice: str | None) -> list[HeldNetwork]:
    """The same routes at each of the case's voltages, with the cables that suit it."""
    network, rivals = result.design.network, [HeldNetwork(result.design)]
    assert network and case.network
    for voltage_kv in case.network.voltages_kv if choice != "topology" else ():
        if voltage_kv != network.voltage_kv:
            untyped = tuple(replace(cable, type=None) for cable in network.cables)
            rewired = replace(result.design, network=replace(network, voltage_kv=voltage_kv, cables=untyped))
            if (rival := evaluate(case, rewired)).feasible:
                rivals.append(HeldNetwork(rival.design))
    return rivals
