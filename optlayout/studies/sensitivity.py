"""Vary inputs one at a time: how far the cost moves, and where the best choice changes."""

import math
import re
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from functools import cache, partial
from itertools import pairwise
from pathlib import Path

from optlayout.errors import InputError, suggest
from optlayout.formats.study_file import Source, study_document
from optlayout.runs.many import side_by_side
from optlayout.search.tracker import require_whole
from optlayout.studies.break_even import BreakEven, Costs, best_choice, find_break_evens
from optlayout.studies.case_inputs import CaseInputs
from optlayout.studies.held_choices import NetworkChoices, SchemeChoices
from optlayout.studies.transformers import load_transformer_study
from optlayout.studies.varied_inputs import MOST_VALUES, Input, with_range

CHOICES = ("scheme", "topology", "voltage")
_MONEY = ("economics.tariff_per_kwh", "economics.discount_rate")
_FLOW = ("resource.speed.normal.mean_ms", "resource.speed.weibull.a_ms", "wake.decay")
_NETWORK = ("network.failures.cable.failures_per_year_km", "network.failures.breaker.failures_per_year")
_SCHEMES = ("failures.failures_per_year", "failures.ageing_per_year", "overhauls.outage_days", "loss_hours")
Subject = NetworkChoices | SchemeChoices
Optimum = tuple[str | None, float | None]  # a choice and its cost


@dataclass(frozen=True)
class Sweep:
    """`costs` has each choice's cost at each value, and `held` that of the tornado's; None is not feasible.

    With `is_factor`, the values multiply a list of numbers.
    """

    path: str
    base: float
    is_factor: bool
    values: tuple[float, ...]
    costs: dict[str, list[float | None]]
    held: list[float | None]
    best: list[str | None]
    break_evens: list[BreakEven]

    @property
    def swing(self) -> float:
        known = [cost for cost in self.held if cost is not None]
        return max(known) - min(known) if known else 0.0


@dataclass(frozen=True)
class Sensitivity:
    """`inputs` has the widest swing first. Costs are objectives, so energy to maximize is negated."""

    name: str
    mode: str
    objective: str
    unit: str
    base_choice: str | None
    base_cost: float | None
    bits: dict[str, str]
    inputs: list[Sweep]
    notes: list[str]


@dataclass(frozen=True)
class Reoptimize:
    """The campaign to run at each value. With `out` its runs are kept, and the same call resumes."""

    solver: str | None = None
    runs: int = 3
    evaluations: int | None = None
    out: Path | None = None


def open_subject(
    source: Source, designs: Sequence[Source] = (), choice: str | None = None, schemes: Sequence[str] = ()
) -> Subject:
    """A transformer study's schemes, or a case's networks; or with the choice `scheme`, a case's transformers."""
    if choice not in (None, *CHOICES):
        raise InputError(f"--choice: got '{choice}'; {suggest(str(choice), CHOICES)}")
    if study_document(source) is None and choice != "scheme" and not schemes:
        return NetworkChoices(CaseInputs.of(source), designs, choice)
    if choice not in (None, "scheme") or len(designs) > 1:
        raise InputError(
            "a transformer study chooses among schemes, for one design; leave out --choice, or a --design"
        )
    study = load_transformer_study(source, schemes, design=designs[0] if designs else None)
    return SchemeChoices(
        study, CaseInputs.of(study.site.case.source, study.site.case) if study.site else None
    )


def sensitivity(
    subject: Subject,
    vary: Sequence[str] = (),
    span: float = 0.5,
    steps: int = 7,
    reoptimize: Reoptimize | None = None,
    jobs: int | None = None,
    on_input: Callable[[int, int], None] | None = None,
) -> Sensitivity:
    """Each of `vary` is PATH, PATH=LOW:HIGH or PATH=A,B,C. A bare path moves by ± `span` of its value."""
    require_whole("steps", steps, 2)
    if steps > MOST_VALUES or not 0 < span <= 100:
        raise InputError(f"give at most {MOST_VALUES} --steps, and a --span above 0, as 0.2 for ±20%")
    inputs = list(_inputs(subject, vary, span, steps))
    costs = subject.costs()
    choice = subject.held or best_choice(costs)
    assert choice is not None
    results: Iterator[tuple[Sweep, Optimum]]
    if reoptimize is None:
        # Transformer schemes are priced faster than a worker starts.
        workers = len(inputs) if isinstance(subject, NetworkChoices) and len(subject.choices) > 2 else 1
        held = side_by_side(partial(_held_sweep, subject, choice), inputs, workers, jobs, in_order=True)
        results = ((sweep, (choice, _finite(costs[choice]))) for sweep in held)
    elif isinstance(subject, NetworkChoices):
        results = (_optimized_sweep(subject.inputs, varied, reoptimize, jobs) for varied in inputs)
    else:
        raise InputError(
            "--optimize is for a case's layout; every transformer scheme is priced at each value anyway"
        )
    done = []
    for result in results:
        done.append(result)
        if on_input:
            on_input(len(done), len(inputs))
    sweeps, base = [sweep for sweep, _ in done], done[0][1]
    sweeps.sort(key=lambda sweep: -sweep.swing)
    mode = "optimize" if reoptimize else "fixed"
    notes = _notes(
        sweeps, reoptimize, isinstance(subject, SchemeChoices) or subject.inputs.case.objective == "lcc"
    )
    if isinstance(subject, SchemeChoices):
        study = subject.study
        return Sensitivity(study.name, mode, "lcc", study.inputs.economics.currency, *base, {}, sweeps, notes)
    case = subject.inputs.case
    bits = {label: held.bits for label, held in subject.choices.items() if held.bits and not reoptimize}
    unit = "MWh" if case.objective == "aep" else case.economics.currency
    return Sensitivity(case.name, mode, case.objective, unit, *base, bits, sweeps, notes)


def _inputs(subject: Subject, vary: Sequence[str], span: float, steps: int) -> Iterator[Input]:
    for text in dict.fromkeys(vary):
        path, _, values = (part.strip() for part in text.partition("="))
        varied = with_range(subject.find(path), values, span, steps, partial(subject.check, path))
        if not values and len(varied.values) < 2:
            raise InputError(
                f"--vary: {path} cannot move by itself within this span; give it a range, as =1:3"
            )
        yield varied
    if vary:
        return
    usual: tuple[str, ...] = (*_MONEY, *_SCHEMES)
    if isinstance(subject, NetworkChoices):
        usual = (
            (*_FLOW, "turbine.availability")
            if subject.inputs.case.objective == "aep"
            else (*_MONEY, *_FLOW, *_NETWORK)
        )
    for path in usual:
        with suppress(InputError):  # this case has no such input, or has it at 0
            # A mean speed is known far better than a failure rate, and energy goes with its cube.
            own_span = span / 5 if path.startswith("resource") else span
            yield with_range(subject.find(path), "", own_span, steps, partial(subject.check, path))


def _finite(cost: float) -> float | None:
    return cost if math.isfinite(cost) else None


def _held_sweep(subject: Subject, held: str, varied: Input) -> Sweep:
    @cache
    def costs_at(value: float) -> Costs:
        return subject.costs(varied.path, varied.setting(value))

    rows = [costs_at(value) for value in varied.values]
    costs = {choice: [_finite(row[choice]) for row in rows] for choice in rows[0]}
    changes = find_break_evens(costs_at, varied.values, varied.whole)
    best = [best_choice(row) for row in rows]
    return Sweep(
        varied.path, varied.base, bool(varied.entries), varied.values, costs, costs[held], best, changes
    )


def _optimized_sweep(
    inputs: CaseInputs, varied: Input, options: Reoptimize, jobs: int | None
) -> tuple[Sweep, Optimum]:
    """The best of the runs at each value; and the choice and cost at the case's own value."""
    from optlayout.campaign.plan import make_plan
    from optlayout.campaign.runner import execute
    from optlayout.campaign.store import open_store
    from optlayout.solvers.registry import DEFAULT_SOLVER

    values = sorted({*varied.values, varied.base})
    source = inputs.case if inputs.document_with(varied.path) is inputs.filled else inputs.case.source
    sweep = {varied.path: [varied.setting(value) for value in values]}
    plan = make_plan(source, options.solver or DEFAULT_SOLVER, options.runs, options.evaluations, sweep=sweep)
    found: dict[float, Optimum] = dict.fromkeys(values, (None, None))
    with ExitStack() as stack:
        root = options.out or Path(stack.enter_context(tempfile.TemporaryDirectory()))
        folder = root / "campaigns" / re.sub(r"[^\w.]+", "_", varied.path)
        finished = execute(plan, folder, jobs)
        if finished.failures:
            raise InputError(f"--vary {varied.path}: {finished.failure_summary()}")
        store = stack.enter_context(open_store(folder))
        for value, variant in zip(values, plan.variants, strict=True):
            runs = [run for run in finished.runs if run["variant"] == variant.label and run["feasible"]]
            if run := min(runs, key=lambda run: run["objective"], default=None):
                network = store.result(variant.label, run["solver"], run["seed"])["network"]
                label = f"{network['topology']}, {network['voltage_kv']:g} kV" if network else "the design"
                found[value] = (label, run["objective"])
    rows = [found[value] for value in varied.values]
    best = [label for label, _ in rows]
    costs = {choice: [cost if label == choice else None for label, cost in rows] for choice in best if choice}
    changes = [
        BreakEven(found[low][0], found[high][0], (low, high))
        for low, high in pairwise(varied.values)
        if found[low][0] != found[high][0]
    ]
    optimum = [cost for _, cost in rows]
    swept = Sweep(
        varied.path, varied.base, bool(varied.entries), varied.values, costs, optimum, best, changes
    )
    return swept, found[varied.base]


def _notes(sweeps: Sequence[Sweep], reoptimize: Reoptimize | None, counts_losses: bool) -> list[str]:
    flow = []
    if counts_losses and any(sweep.path.lower().startswith(("resource", "turbine")) for sweep in sweeps):
        flow = [
            "The life-cycle cost counts energy lost, not energy made, so a better flow or turbine can raise it."
        ]
    if reoptimize:
        return [
            *flow,
            f"Each cost is the best of {reoptimize.runs} run{'s' * (reoptimize.runs > 1)}. A change of choice is "
            "bracketed by the values tried, and between near ties it may be the search's noise.",
        ]
    return flow + [
        f"{sweep.path} changes no cost while the design is held."
        for sweep in sweeps
        if len(sweep.values) > 1 and all(len(set(costs)) == 1 for costs in sweep.costs.values())
    ]
