"""Many runs side by side on one machine, through joblib."""

import os
import signal
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import TypeVar

from joblib import Parallel, cpu_count, delayed, parallel_config

from optlayout.kernels.threads import thread_limit
from optlayout.model.case import Case
from optlayout.model.result import Result
from optlayout.problems.factory import make_problem
from optlayout.runs.single import run_solver
from optlayout.search.protocols import Solver
from optlayout.search.tracker import Budget, require_whole

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")


@dataclass(frozen=True)
class Task:
    case: Case
    solver: Solver
    seed: int
    budget: Budget = field(default_factory=Budget)


def run_tasks(tasks: Sequence[Task], jobs: int | None = None) -> Iterator[Result]:
    """The tasks' results, in order. Each run has one thread."""
    for case in {task.case for task in tasks}:
        make_problem(case)  # compile once here, and not in every worker
    return side_by_side(_run, tasks, len(tasks), jobs, in_order=True)


def side_by_side(
    work: Callable[[Item], Outcome], items: Iterable[Item], count: int, jobs: int | None, *, in_order: bool
) -> Iterator[Outcome]:
    """`work` on each of `count` items, in `jobs` processes (by default, one a core). Items are drawn as needed."""
    if jobs is not None:
        require_whole("jobs", jobs, 1)
    with parallel_config(
        backend="loky", inner_max_num_threads=1, initializer=_serve, initargs=(os.getpid(),)
    ):
        parallel = Parallel(
            n_jobs=max(1, min(jobs or cpu_count(), count)),
            return_as="generator" if in_order else "generator_unordered",
            batch_size=1,
            max_nbytes=None,
        )
        return parallel(delayed(work)(item) for item in items)


def _serve(parent_pid: int) -> None:
    """A worker leaves Ctrl-C to its parent, and does not outlive one that was killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def exit_with_parent() -> None:
        while os.getppid() == parent_pid:
            time.sleep(0.5)
        os._exit(1)

    if os.name == "posix":  # elsewhere an orphan keeps its parent's id
        threading.Thread(target=exit_with_parent, daemon=True).start()


def _run(task: Task) -> Result:
    with thread_limit(1):
        return run_solver(make_problem(task.case), task.solver, task.seed, task.budget)
