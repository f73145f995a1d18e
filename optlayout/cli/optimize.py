"""optlayout optimize"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from optlayout.cli import terminal

if TYPE_CHECKING:
    from optlayout.model.case import Case
    from optlayout.model.result import Result


def optimize(
    case: terminal.CaseArgument,
    solver: Annotated[str | None, typer.Option(metavar="NAME", help="See `optlayout solvers`.")] = None,
    seed: Annotated[int, typer.Option(metavar="N", help="The same seed gives the same design.")] = 1,
    evaluations: Annotated[
        int | None, typer.Option(metavar="N", help="Score at most this many designs.")
    ] = None,
    seconds: Annotated[float | None, typer.Option(metavar="S", help="Search for at most this long.")] = None,
    jobs: Annotated[
        int | None, typer.Option(metavar="N", help="Threads to use; by default, all cores.")
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Save the result and a picture here.")
    ] = None,
    settings: Annotated[
        list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="A setting of the solver.")
    ] = None,
    as_json: terminal.JsonOption = False,
) -> None:
    """Search for the best design."""
    from optlayout.formats.atomic import prepare_folder
    from optlayout.formats.case_file import load_case
    from optlayout.model.limits import is_feasible
    from optlayout.problems.factory import problem_kind
    from optlayout.runs import single
    from optlayout.search.tracker import Search
    from optlayout.solvers.registry import DEFAULT_SOLVERS, get_solver

    terminal.announce_compiling()
    loaded = load_case(case)
    chosen = get_solver(
        solver or DEFAULT_SOLVERS[problem_kind(loaded)], terminal.assignments("--set", settings)
    )
    if out:
        prepare_folder(out)
    with terminal.progress_bar("Searching") as advance:

        def on_batch(search: Search) -> None:
            best = (
                f"best {abs(search.best_cost):,.9g}"
                if is_feasible(search.best_cost)
                else "nothing feasible yet"
            )
            advance(search.progress, f"{search.evaluations:,} evaluations, {best}")

        try:
            result = single.optimize(
                loaded, chosen, seed, evaluations=evaluations, seconds=seconds, jobs=jobs, on_batch=on_batch
            )
        except single.Interrupted as interruption:
            result = interruption.result
    try:
        if out:
            _save(loaded, result, out)
    finally:
        terminal.show_result(result, as_json)
    if result.run and result.run.interrupted:
        terminal.tell("Interrupted; this is the best design so far.", "yellow")
        raise typer.Exit(terminal.INTERRUPTED)
    terminal.exit_if_infeasible(result)


def _save(case: "Case", result: "Result", folder: Path) -> None:
    from optlayout.formats.run_folder import save_run

    save_run(case, result, folder)  # first, since matplotlib is slow to load
    from optlayout.report.farm_plot import farm_figure
    from optlayout.report.figures import save_figure

    save_figure(farm_figure(case, result), folder / "farm.png")
    terminal.tell(
        f"Saved result.json and farm.png in {folder}. For a page of it, run: optlayout report {folder}"
    )
