"""Vary inputs one at a time: how far the cost moves, and where the best choice changes."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

from optlayout.errors import InputError, suggest
from optlayout.formats.study_file import Source, study_document
from optlayout.runs.many import side_by_side
from optlayout.search.tracker import require_whole
from optlayout.studies.break_even import best_choice
from optlayout.studies.case_inputs import CaseInputs
from optlayout.studies.held_choices import NetworkChoices, SchemeChoices
from optlayout.studies.sweeps import Optimum, Reoptimize, Subject, Sweep, finite, held_sweep, optimized_sweep
from optlayout.studies.transformers import load_transformer_study
from optlayout.studies.varied_inputs import MOST_VALUES, Input, with_range

CHOICES = ("scheme", "topology", "voltage")
_MONEY = ("economics.tariff_per_kwh", "economics.discount_rate")
_FLOW = ("resource.speed.normal.mean_ms", "resource.speed.weibull.a_ms", "wake.decay")
_NETWORK = ("network.failures.cable.failures_per_year_km", "network.failures.breaker.failures_per_year")
_SCHEMES = ("failures.failures_per_year", "failures.ageing_per_year", "overhauls.outage_days", "loss_hours")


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
    if isinstance(subject, NetworkChoices) and reoptimize is None:
        for varied in inputs:
            for end in (varied.values[0], varied.values[-1]):
                subject.add_best_at(varied.path, varied.setting(end))
    results: Iterator[tuple[Sweep, Optimum]]
    if reoptimize is None:
        costs = subject.costs()
        choice = subject.held or best_choice(costs)
        assert choice is not None
        # Transformer schemes are priced faster than a worker starts.
        workers = len(inputs) if isinstance(subject, NetworkChoices) and len(subject.choices) > 2 else 1
        held = side_by_side(partial(held_sweep, subject, choice), inputs, workers, jobs, in_order=True)
        results = ((sweep, (choice, finite(costs[choice]))) for sweep in held)
    elif isinstance(subject, NetworkChoices):
        results = (optimized_sweep(subject.inputs, varied, reoptimize, jobs) for varied in inputs)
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
    bits = {} if reoptimize else {label: held.bits for label, held in subject.choices.items() if held.bits}
    unit = {"aep": "MWh", "lcc": case.economics.currency}.get(case.objective, "")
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
