"""optlayout route"""

from pathlib import Path
from typing import Annotated

import typer

from optlayout.cli import terminal
from optlayout.cli.optimize import _save


def route(
    case: terminal.CaseArgument,
    design: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Take the positions from an earlier result.")
    ] = None,
    seed: Annotated[int, typer.Option(metavar="N", help="Without --seconds, a seed repeats exactly.")] = 1,
    evaluations: Annotated[
        int | None, typer.Option(metavar="N", help="Try at most this many networks.")
    ] = None,
    seconds: Annotated[float | None, typer.Option(metavar="S", help="Search for at most this long.")] = None,
    jobs: Annotated[
        int | None, typer.Option(metavar="N", help="Threads to use; by default, all cores.")
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Save the result and a picture here.")
    ] = None,
    as_json: terminal.JsonOption = False,
) -> None:
    """Design the cables for fixed positions."""
    from optlayout.formats.atomic import prepare_folder
    from optlayout.formats.case_file import load_case
    from optlayout.formats.design_file import load_design
    from optlayout.runs.route import route as route_case
    from optlayout.runs.single import Interrupted

    terminal.announce_compiling()
    loaded, positions = load_case(case), load_design(design) if design else None
    if out:
        prepare_folder(out)
    with terminal.progress_bar("Routing") as advance:
        try:
            result = route_case(
                loaded,
                seed,
                design=positions,
                evaluations=evaluations,
                seconds=seconds,
                jobs=jobs,
                on_step=lambda share: advance(share, ""),
            )
        except Interrupted as interruption:
            result = interruption.result
    try:
        if out:
            _save(loaded, result, out)
    finally:
        terminal.show_result(result, as_json)
    if result.run and result.run.interrupted:
        terminal.tell("Interrupted; this is the best network so far.", "yellow")
        raise typer.Exit(terminal.INTERRUPTED)
    terminal.exit_if_infeasible(result)
