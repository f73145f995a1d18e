"""The paper's encoding: rows that shift whole, and one choice each of topology, voltage, cable and transformer."""

from dataclasses import replace
from itertools import product

import numpy as np
from numpy.typing import ArrayLike

from optlayout.arrays import Bits, Floats, Ints
from optlayout.kernels import rows as kernels
from optlayout.kernels.row_wakes import tabled_power
from optlayout.kernels.threads import for_slices
from optlayout.model.case import Case
from optlayout.model.design import Design
from optlayout.problems.cost_tables import build_cost_tables
from optlayout.problems.genome import BinaryGenome
from optlayout.problems.row_designs import UNSHIFTED, RowDesigns
from optlayout.problems.wake_tables import build_wake_tables

_TURBINES_PER_SLICE = 65_536  # keeps a slice's powers in the processor's cache


class RowProblem(BinaryGenome):
    kind = "rows"

    def __init__(self, case: Case) -> None:
        self.case = case
        self._designs = RowDesigns(case)
        super().__init__(self._designs.shift_genes + self._designs.electrical_genes)
        self._turbines = self._designs.layout.count
        self._shifts = len(self._designs.shift_genes)
        self._wake_tables = build_wake_tables(self._designs)
        self._cost_tables = build_cost_tables(self._designs)
        if self._wake_tables:
            self._seconds_per_design = self._turbines * (len(case.resource.toward_deg) + 4) * 2e-9
        else:
            self._seconds_per_design = case.energy_model.seconds_per_layout(self._turbines)
        self.evaluate(np.zeros((1, self.n_bits), np.uint8))  # compile now, so that no run's clock includes it

    def evaluate(self, bits: ArrayLike) -> Floats:
        """(n, n_bits) genomes to the n values that solvers minimize: the objective, for a feasible design."""
        genomes = self._checked(bits)
        costs = np.empty(len(genomes))

        def score(part: slice) -> None:
            values = self._decode(genomes[part])
            kernels.score(values, self._power(values), self._cost_tables, costs[part])

        max_rows = max(1, _TURBINES_PER_SLICE // self._turbines)
        for_slices(score, len(genomes), self._seconds_per_design, max_rows)
        return costs

    def decode(self, genome: ArrayLike) -> Design:
        """The design of one genome. For the objective `aep`, a case with a network gets its cheapest one."""
        values = self._one(genome)
        if self.case.network and not self._designs.electrical_genes:
            priced = RowProblem(replace(self.case, objective="lcc"))
            return priced.decode(priced._ranked_networks(values)[0][0])
        return self._designs.design(values)

    def neighbours(self, genome: Bits) -> Bits:
        """One row moved by one diameter, or one electrical gene changed."""
        values = self._one(genome)
        moves = [
            (gene, value)
            for gene, now in enumerate(values.tolist())
            for value in ((now - 1, now + 1) if gene < self._shifts else range(self.genes[gene].count))
            if value != now and 0 <= value < self.genes[gene].count
        ]
        moved = np.tile(values, (len(moves), 1))
        genes, new_values = np.array(moves).T
        moved[np.arange(len(moves)), genes] = new_values
        return self.encode(moved)

    def unshifted(self) -> Bits:
        """The genome with every row in its place, and the cheapest network for that."""
        return self._ranked_networks(np.full(self._shifts, UNSHIFTED))[0][0]

    def networks_for(self, genome: ArrayLike) -> tuple[Bits, Floats]:
        """Every electrical choice on this genome's rows, and its cost, the cheapest first."""
        return self._ranked_networks(self._one(genome))

    def _ranked_networks(self, values: Ints) -> tuple[Bits, Floats]:
        choices = product(*(range(gene.count) for gene in self._designs.electrical_genes))
        shifts = values[: self._shifts].tolist()
        candidates = np.array([(*shifts, *choice) for choice in choices], dtype=np.int64)
        power, costs = self._power(candidates[:1]), np.empty(len(candidates))
        kernels.score(candidates, power.repeat(len(candidates), axis=0), self._cost_tables, costs)
        order = np.argsort(costs, kind="stable")
        return self.encode(candidates[order]), costs[order]

    def _power(self, values: Ints) -> Floats:
        power = np.empty((len(values), self._turbines, 2))
        if self._wake_tables:
            tabled_power(values, self._wake_tables, power)
        else:
            for index, design in enumerate(values):
                power[index] = self.case.energy_model.power_moments(*self._designs.positions_m(design).T)
        return power
