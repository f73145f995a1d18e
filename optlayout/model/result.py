"""A design with every cost and energy term."""

from dataclasses import dataclass, field
from functools import cached_property

from optlayout.model.design import Design
from optlayout.model.reliability import ExactNde, System, exact_nde


@dataclass(frozen=True)
class Energy:
    """Yearly energy of the whole farm. Each figure includes turbine availability."""

    ideal_mwh: float
    after_wake_mwh: float
    line_loss_mwh: float = 0.0
    nde_mwh: float = 0.0

    @property
    def net_mwh(self) -> float:
        return self.after_wake_mwh - self.line_loss_mwh - self.nde_mwh

    @property
    def efficiency(self) -> float:
        return self.after_wake_mwh / self.ideal_mwh if self.ideal_mwh else 1.0


@dataclass(frozen=True)
class Run:
    """How a design was found. `trace` holds (evaluations, seconds, objective) at each improvement.

    `fine_energy_mwh` is a placed layout's energy after wakes on 1° direction bins, if the case's are coarser.
    """

    solver: str
    seed: int
    evaluations: int
    iterations: int
    seconds: float
    bits: str | None = None
    interrupted: bool = False
    fine_energy_mwh: float | None = None
    trace: tuple[tuple[int, float, float], ...] = ()


@dataclass(frozen=True)
class Result:
    """`costs` are present worths that sum to `lcc`; both are None without a network.

    `objective` is what solvers minimize, so it includes the penalty of an infeasible design.
    `cable_loading` is each cable's load at rated power, as a share of its rating. `system` is the network
    as `reliability` takes it.
    """

    case: str
    design: Design
    objective: float
    currency: str
    costs: dict[str, float] | None
    energy: Energy
    turbine_energy_mwh: tuple[float, ...]
    cable_loading: tuple[float, ...] = ()
    violations: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    run: Run | None = None
    lcoe_per_kwh: float | None = None
    system: System | None = field(default=None, compare=False, repr=False)

    @cached_property
    def exact_nde(self) -> ExactNde | None:
        """Over every combination of faults, where `energy.nde_mwh` is first order. Computed on first use."""
        return exact_nde(self.system) if self.system else None

    @property
    def feasible(self) -> bool:
        return not self.violations

    @property
    def lcc(self) -> float | None:
        return None if self.costs is None else sum(self.costs.values())
