"""Many runs side by side, through joblib."""

import signal
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from joblib import Parallel, cpu_count, delayed, parallel_config

from optlayout.kernels.threads import thread_limit
from optlayout.model.case import Case
from optlayout.model.result import Result
from optlayout.problems.factory import make_problem
from optlayout.runs.single import run_solver
from optlayout.search.protocols import Solver
from optlayout.search.tracker import Budget, require_whole


@dataclass(frozen=True)
class Task:
    case: Case
    solver: Solver
    seed: int
    budget: Budget = field(default_factory=Budget)


def run_tasks(tasks: Sequence[Task], jobs: int | None = None) -> Iterator[Result]:
    """The tasks' results in order. Each run has one thread, and `jobs` (by default, the cores) run at once."""
    if jobs is not None:
        require_whole("jobs", jobs, 1)
    for case in {task.case for task in tasks}:
        make_problem(case)  # compile once here, and not in every worker
    with parallel_config(backend="loky", inner_max_num_threads=1, initializer=_ignore_ctrl_c):
        parallel = Parallel(
            n_jobs=min(jobs or cpu_count(), len(tasks)), return_as="generator", max_nbytes=None
        )
        results = parallel(delayed(_run)(task) for task in tasks)
    yield from results


def _ignore_ctrl_c() -> None:
    """The terminal sends it to the workers too; the parent ends them."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)


def _run(task: Task) -> Result:
    with thread_limit(1):
        return run_solver(make_problem(task.case), task.solver, task.seed, task.budget)
