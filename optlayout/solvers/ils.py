"""Iterated local search for row layouts.

It reads the structure from the genes: the groups shaped like the first are the rows, in order, and any other
group is the network.
"""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from optlayout.arrays import Ints
from optlayout.search.tracker import Search, require_between

_MAX_REMEMBERED = 50_000
_MAX_IDLE_SHAKES = 100  # in a row that meet no new design: a small case is then exhausted


@dataclass(frozen=True)
class ILS:
    """Iterated local search: move rows to their best places, shake a few, and repeat.

    A shaken design that settles within `tolerance` of the best cost, as a share of it, is shaken next.
    """

    name: ClassVar[str] = "ils"
    layouts: ClassVar[tuple[str, ...]] = ("rows",)
    tolerance: float = 0.004

    def __post_init__(self) -> None:
        require_between("tolerance", self.tolerance, 0, 1)

    def solve(self, search: Search, rng: np.random.Generator) -> None:
        walk = _Walk(search, rng)
        home, idle_shakes = walk.values, 0
        for iteration in search.iterate(without_budget=500):
            record, spent = search.best_cost, search.evaluations
            walk.descend(walk.shake(home) if iteration else walk.start())
            if walk.cost < record:
                walk.polish()
            if walk.cost <= search.best_cost + self.tolerance * abs(search.best_cost):
                home = walk.values
            idle_shakes = idle_shakes + 1 if search.evaluations == spent else 0
            if idle_shakes == _MAX_IDLE_SHAKES:
                return


class _Walk:
    """One design and its moves. Each move scores a batch, and takes its best if that is better."""

    def __init__(self, search: Search, rng: np.random.Generator) -> None:
        self._search, self._rng = search, rng
        self._counts = np.array([gene.count for gene in search.problem.genes])
        groups: dict[str, list[int]] = {}
        for index, gene in enumerate(search.problem.genes):
            groups.setdefault(gene.group, []).append(index)
        shapes = [self._counts[group].tolist() for group in groups.values()]
        alike = [shape == shapes[0] for shape in shapes]
        self._rows = np.array([group for group, is_row in zip(groups.values(), alike, strict=True) if is_row])
        self._others = [
            np.array(group) for group, is_row in zip(groups.values(), alike, strict=True) if not is_row
        ]
        self._known: dict[bytes, float] = {}
        self.values, self.cost = rng.integers(self._counts), np.inf

    def start(self) -> set[int]:
        """Take a random design with a fitting network. Returns the rows to look at: all."""
        self._take(self._rng.integers(self._counts, size=(20, len(self._counts))))
        for group in self._others:
            self._take(self._all_values(group))
        return set(range(len(self._rows)))

    def shake(self, home: Ints) -> set[int]:
        """Scatter up to three rows of `home`, or slide or mirror a run of them. Returns the rows disturbed."""
        rng, values = self._rng, home.copy()
        first = int(rng.integers(len(self._rows)))
        if rng.random() < 0.5:
            genes = self._rows[first : first + rng.integers(1, 4)]
            values[genes] = rng.integers(self._counts[genes])
            disturbed = set(range(first - 1, first + len(genes) + 1))
        else:
            last = int(rng.integers(first, len(self._rows)))
            genes = self._rows[first : last + 1, rng.integers(self._rows.shape[1])]
            count = self._counts[genes[0]]
            values[genes] = (values[genes] * rng.choice([-1, 1]) + rng.integers(count)) % count
            disturbed = {first - 1, first, last, last + 1}
        self.cost = np.inf
        self._take(values[None])
        return disturbed

    def descend(self, disturbed: set[int]) -> None:
        """Try each disturbed row along and across. A row that moves disturbs its neighbours."""
        every_row = set(range(len(self._rows)))
        while disturbed & every_row:
            while rows := sorted(disturbed & every_row):
                row = rows[self._rng.integers(len(rows))]
                disturbed.discard(row)
                if self._take(np.concatenate([self._all_values(gene) for gene in self._rows[row, :, None]])):
                    disturbed |= {row - 1, row, row + 1}
            before = self.values
            if self._take(self._slides(inner_runs=False)):
                first, last = np.flatnonzero((self.values != before)[self._rows].any(axis=1))[
                    [0, -1]
                ].tolist()
                disturbed |= {first - 1, first, last, last + 1}

    def polish(self) -> None:
        """The dear moves, kept for a new record: all places of each row, all slides, and all networks."""
        before = np.inf
        while self.cost < before:
            before = self.cost
            for group in (*self._rows, *self._others):
                self._take(self._all_values(group))
            self._take(self._slides(inner_runs=len(self._rows) <= 16))

    def _slides(self, inner_runs: bool) -> Ints:
        """Each run of rows moved together by one step, which keeps the wakes among them as they are."""
        count, axes = self._rows.shape
        runs = [
            self._rows[first:end]
            for first in range(count)
            for end in range(first + 2, count + 1)
            if inner_runs or first == 0 or end == count
        ]
        moved = np.tile(self.values, (len(runs), axes, 2, 1))
        for index, genes in enumerate(runs):
            for axis in range(axes):
                moved[index, axis][:, genes[:, axis]] += [[1], [-1]]
        return moved.reshape(-1, len(self._counts)) % self._counts

    def _all_values(self, genes: Ints) -> Ints:
        choices = np.indices(self._counts[genes].tolist()).reshape(len(genes), -1).T
        moved = np.tile(self.values, (len(choices), 1))
        moved[:, genes] = choices
        return moved

    def _take(self, candidates: Ints) -> bool:
        """Designs met before are not scored again."""
        if len(self._known) > _MAX_REMEMBERED:
            self._known.clear()
        keys = [values.tobytes() for values in candidates.astype(np.uint16)]
        new = {key: index for index, key in enumerate(keys) if key not in self._known}
        if new:
            costs = self._search.evaluate(self._search.problem.encode(candidates[list(new.values())]))
            self._known.update(zip(new, costs.tolist(), strict=True))
        cost, best = min(((self._known[key], index) for index, key in enumerate(keys)), default=(np.inf, 0))
        if cost >= self.cost:
            return False
        self.values, self.cost = candidates[best], cost
        return True
