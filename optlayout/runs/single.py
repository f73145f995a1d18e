"""One solver, one seed."""

import signal
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import Any

import numpy as np

from optlayout.kernels.threads import thread_limit
from optlayout.model.case import Case, require_case
from optlayout.model.evaluation import evaluate
from optlayout.model.result import Result, Run
from optlayout.problems.factory import make_problem, problem_kind
from optlayout.runs.fine_check import with_fine_check
from optlayout.search.protocols import Problem, Solver
from optlayout.search.tracker import Budget, Search, SearchOver, require_jobs, require_whole
from optlayout.solvers.registry import DEFAULT_SOLVERS, get_solver, require_fit


class Interrupted(KeyboardInterrupt):
    """Ctrl-C ended the search. `result` is the best design so far."""

    def __init__(self, result: Result) -> None:
        super().__init__(result)
        self.result = result

    def __str__(self) -> str:
        return "the best design so far is in this exception's `result`"


def optimize(
    case: Case,
    solver: str | Solver | None = None,
    seed: int = 1,
    *,
    evaluations: int | None = None,
    seconds: float | None = None,
    jobs: int | None = None,
    settings: Mapping[str, Any] | None = None,
    on_batch: Callable[[Search], None] | None = None,
) -> Result:
    """Search for the best design. If none is feasible, the result is the nearest miss, with its violations.

    `evaluations` and `seconds` bound the search. `jobs` is the most threads to use; without `seconds` it changes
    no result. `settings` are those of a solver given by name, such as {"population": 50}.
    `on_batch` is called with the Search after each batch of evaluations. Ctrl-C raises Interrupted.
    """
    require_case(case)
    budget = Budget(evaluations, seconds)
    require_whole("seed", seed, 0)
    require_jobs(jobs)
    chosen = get_solver(DEFAULT_SOLVERS[problem_kind(case)] if solver is None else solver, settings)
    require_fit(chosen, problem_kind(case))
    with thread_limit(jobs):
        return run_solver(make_problem(case), chosen, seed, budget, on_batch)


def run_solver(
    problem: Problem,
    solver: Solver,
    seed: int,
    budget: Budget,
    on_batch: Callable[[Search], None] | None = None,
) -> Result:
    search = Search(problem, budget, on_batch)
    with _ctrl_c_stops(search) as presses, suppress(SearchOver):
        solver.solve(search, np.random.default_rng(seed))
    seconds = search.seconds
    if search.best_genome is None:
        raise KeyboardInterrupt if presses else RuntimeError(f"the solver '{solver.name}' scored no design")
    run = Run(
        solver=solver.name,
        seed=int(seed),
        evaluations=search.evaluations,
        iterations=search.iterations,
        seconds=seconds,
        bits="".join(map(str, search.best_genome.astype(int))) if problem.kind in ("rows", "grid") else None,
        interrupted=bool(presses),
        trace=tuple(search.trace),
    )
    result = replace(evaluate(problem.case, problem.decode(search.best_genome)), run=run)
    if problem.kind != "rows" and result.feasible:
        assert search.first_genome is not None
        result = with_fine_check(problem.case, result, problem.decode(search.first_genome))
    if presses:
        raise Interrupted(result)
    return result


@contextmanager
def _ctrl_c_stops(search: Search) -> Iterator[list[int]]:
    """End the search between batches, where its state is whole. A second press ends it at once."""
    presses: list[int] = []

    def on_press(number: int, _frame: object) -> None:
        presses.append(number)
        search.stop()
        if len(presses) > 1:
            raise KeyboardInterrupt

    on_main_thread = threading.current_thread() is threading.main_thread()
    ours = on_main_thread and signal.getsignal(signal.SIGINT) is signal.default_int_handler
    if ours:
        signal.signal(signal.SIGINT, on_press)
    try:
        yield presses
    except KeyboardInterrupt:
        presses.append(signal.SIGINT)
    finally:
        if ours:
            signal.signal(signal.SIGINT, signal.default_int_handler)
