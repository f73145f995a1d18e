"""The baseline that any other solver must beat."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from optlayout.search.tracker import Search, require_whole


@dataclass(frozen=True)
class RandomSearch:
    """Independent random designs, with each value of a gene equally likely."""

    name: ClassVar[str] = "random"
    batch: int = 100

    def __post_init__(self) -> None:
        require_whole("batch", self.batch, 1)

    def solve(self, search: Search, rng: np.random.Generator) -> None:
        counts = [gene.count for gene in search.problem.genes]
        for _ in search.iterate(without_budget=2500):
            search.evaluate(search.problem.encode(rng.integers(counts, size=(self.batch, len(counts)))))
