"""The machines on one network: their operating point, their motion, and whether they recover."""

import warnings
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.integrate import ODEintWarning, odeint
from scipy.optimize import approx_fprime, root

from optlayout.arrays import Floats
from optlayout.kernels.induction import Constants, rates
from optlayout.studies.phasor_network import (
    Branch,
    Complexes,
    PowerSystem,
    Reduced,
    branches,
    reduce_network,
)

_MOST_STEPS = 200_000


class NoOperatingPoint(ArithmeticError):
    """The machines have no steady state, or will not stay in it."""


class IntegrationFailed(ArithmeticError):
    pass


@dataclass(frozen=True, eq=False)
class OperatingPoint:
    """Per unit. Arrays have an entry for each machine; `capacitors` are susceptances."""

    voltages: dict[str, complex]
    behind_reactance: Complexes
    speeds: Floats
    torques: Floats
    capacitors: Floats


def operating_point(system: PowerSystem) -> OperatingPoint:
    """The power flow with each capacitor bank sized for it. Raises NoOperatingPoint."""
    machine, network = system.machine, reduce_network(system, (branch for _, branch in branches(system)), {})
    at = [network.index[name] for name in system.grid.units]
    impedance, voltages = network.impedance[np.ix_(at, at)], network.open_voltage[at]
    for _ in range(5000):
        speeds = machine.speed_at_power(system.power, np.abs(voltages))
        if not (speeds > 0).all():
            break
        admittances = 1 / machine.impedance(speeds)
        capacitors = -system.compensation * admittances.imag
        injected = -(admittances + 1j * capacitors) * voltages
        updated = network.open_voltage[at] + impedance @ injected
        if np.abs(updated - voltages).max() < 1e-12:
            currents = -admittances * voltages
            behind = voltages + machine.transient_impedance * currents
            everywhere = (network.open_voltage + network.impedance[:, at] @ injected).tolist()
            by_name = dict(zip(network.index, everywhere, strict=True))
            return OperatingPoint(by_name, behind, speeds, (behind * currents.conj()).real, capacitors)
        voltages = updated
    raise NoOperatingPoint("the power flow has no solution, so the network cannot carry this power")


def loaded_network(system: PowerSystem, point: OperatingPoint, live: Iterable[Branch]) -> Reduced:
    """With the capacitors in it, and each machine as its transient impedance."""
    shunts = 1 / system.machine.transient_impedance + 1j * point.capacitors
    return reduce_network(system, live, dict(zip(system.grid.units, shunts.tolist(), strict=True)))


class Dynamics:
    """The machines and STATCOMs that are on a loaded network. `start` is their state before any fault."""

    def __init__(
        self, system: PowerSystem, point: OperatingPoint, network: Reduced, tolerance: float
    ) -> None:
        machine = system.machine
        self.network, self.tolerance = network, tolerance
        names = [*system.grid.units, *(system.busbars if system.statcom_current else ())]
        count, live = len(system.grid.units), np.array([name in network.index for name in names])
        self.kept: NDArray[np.bool_] = np.concatenate([live, live, live[:count]])  # of the whole farm's state
        self.ports = [name for name in names if name in network.index]
        self.torques = point.torques[live[:count]]
        self.machines = len(self.torques)

        at = [network.index[name] for name in self.ports]
        self._transfer = network.impedance[:, at]
        self._transfer[:, : self.machines] /= machine.transient_impedance
        constants = Constants(
            machine.resistance,
            machine.transient_reactance,
            machine.reactance_step,
            machine.open_circuit_s,
            machine.radians_per_s,
            machine.inertia_s,
            system.statcom_current,
        )
        self._arguments = (
            network.open_voltage[at],
            np.ascontiguousarray([self._transfer[at].real.T, self._transfer[at].imag.T]),
            np.append(self.torques, [abs(point.voltages[name]) for name in self.ports[self.machines :]]),
            np.array(constants),
        )
        sources = np.append(point.behind_reactance, np.zeros(len(names) - count))
        self.start: Floats = np.concatenate([sources.real, sources.imag, point.speeds])[self.kept]

    def speeds(self, state: Floats) -> Floats:
        return state[..., 2 * len(self.ports) :]

    def voltages(self, state: Floats, nodes: Iterable[str]) -> Floats:
        ports, at = len(self.ports), [self.network.index[name] for name in nodes]
        sources = state[:ports] + 1j * state[ports : 2 * ports]
        return np.abs(self.network.open_voltage[at] + self._transfer[at] @ sources)

    def advance(self, state: Floats, seconds: float) -> Floats:
        """The state this much later. Raises IntegrationFailed."""
        with warnings.catch_warnings():
            warnings.simplefilter("error", ODEintWarning)
            try:
                states = odeint(
                    rates,
                    state,
                    (0.0, seconds),
                    self._arguments,
                    rtol=self.tolerance,
                    atol=self.tolerance,
                    mxstep=_MOST_STEPS,
                )
            except ODEintWarning as warning:
                raise IntegrationFailed(str(warning).split(" (")[0].split(".")[0].lower()) from None
        if not np.isfinite(states[-1]).all():
            raise IntegrationFailed("the state grew without bound")
        return states[-1]

    def steady_state(self, near: Floats) -> Floats:
        """The equilibrium near this state. Raises NoOperatingPoint unless small disturbances of it die away."""

        def change(state: Floats) -> Floats:
            return rates(state, 0.0, *self._arguments)

        state = near if np.abs(change(near)).max() < 1e-8 else root(change, near, tol=1e-12).x
        if not np.abs(change(state)).max() < 1e-6:
            raise NoOperatingPoint("the machines find no steady state")
        if np.linalg.eigvals(approx_fprime(state, change)).real.max() >= 0:
            raise NoOperatingPoint("the machines are past pull-out, or excite themselves")
        return state


class Recovery:
    """Decides whether the machines that stay connected come back to their new steady state."""

    def __init__(self, system: PowerSystem, point: OperatingPoint, after: Dynamics) -> None:
        self._after, inertia_s = after, system.machine.inertia_s
        self._steady = after.steady_state(after.advance(after.start, 1 + inertia_s / 3))
        self._look_every_s = 0.25 + inertia_s / 12
        terminals = after.ports[: after.machines]
        # A racing machine pulls its voltage down, so it cannot count on more than it has when all is well.
        best = np.maximum(
            after.voltages(self._steady, terminals), [abs(point.voltages[n]) for n in terminals]
        )
        self._runaway = np.fmin(system.machine.runaway_speed(after.torques, best), 1.0)

    def succeeds(self, state_at_clearing: Floats) -> bool:
        """A farm that neither settles nor runs away has not recovered."""
        after, state = self._after, state_at_clearing[self._after.kept]
        for _ in range(200):
            if (after.speeds(state) > self._runaway).any():
                return False
            away = np.abs(state - self._steady)
            if away.max() < 0.03 and (after.speeds(away) < 0.1 * after.speeds(self._steady)).all():
                return True
            state = after.advance(state, self._look_every_s)
        return False
