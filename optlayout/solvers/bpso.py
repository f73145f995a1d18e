"""Kennedy and Eberhart's binary particle swarm (1997), on pyswarms' backend."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from optlayout.search.tracker import Search, require_between, require_whole
from optlayout.solvers.global_random import numpy_random_from
from optlayout.solvers.pyswarms_backend import CLAMP_ONLY, Swarm, compute_pbest, compute_velocity


@dataclass(frozen=True)
class BPSO:
    """Binary particle swarm: each bit is 1 with the sigmoid of its velocity.

    Without `iterations` it runs until the budget ends, or with no budget for the paper's 2,500.
    """

    name: ClassVar[str] = "bpso"
    population: int = 100
    iterations: int | None = None
    inertia: float = 1.0
    cognitive: float = 2.0
    social: float = 2.0
    max_velocity: float = 4.0

    def __post_init__(self) -> None:
        require_whole("population", self.population, 1)
        if self.iterations is not None:
            require_whole("iterations", self.iterations, 1)
        for setting in ("inertia", "cognitive", "social", "max_velocity"):
            require_between(setting, getattr(self, setting), 0, 100)

    def solve(self, search: Search, rng: np.random.Generator) -> None:
        self._fly(search, rng)

    def _fly(self, search: Search, rng: np.random.Generator) -> Swarm:
        # pyswarms' own BinaryPSO samples one random vector for the whole swarm, so the steps are driven here.
        shape = (self.population, search.problem.n_bits)
        swarm = Swarm(
            position=np.zeros(shape),
            velocity=np.zeros(shape),
            options={"w": self.inertia, "c1": self.cognitive, "c2": self.social},
            pbest_cost=np.full(self.population, np.inf),
        )
        for _ in search.iterate(self.iterations, without_budget=2500):
            bits = rng.random(shape) * (1 + np.exp(-swarm.velocity)) < 1
            swarm.position = bits.astype(np.float64)
            swarm.current_cost = search.evaluate(bits.view(np.uint8))
            swarm.pbest_pos, swarm.pbest_cost = compute_pbest(swarm)
            swarm.best_pos = swarm.pbest_pos[swarm.pbest_cost.argmin()]
            with numpy_random_from(rng):
                swarm.velocity = compute_velocity(swarm, (-self.max_velocity, self.max_velocity), CLAMP_ONLY)
        return swarm
