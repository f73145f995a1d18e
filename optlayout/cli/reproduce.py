"""optlayout reproduce"""

from importlib import import_module
from typing import Annotated

import typer

from optlayout.cli import terminal
from optlayout.errors import InputError, suggest, warn

# Each is a module in cli/reproductions.
STUDIES = ("solvers", "turbine", "schemes", "failures", "transformers", "ride-through")


def reproduce(
    study: Annotated[str, typer.Argument(metavar="STUDY", help=f"One of: {', '.join(STUDIES)}.")] = "solvers",
    runs: Annotated[
        int | None, typer.Option(metavar="N", help="Seeds for each solver; 5 by default.")
    ] = None,
    jobs: Annotated[
        int | None, typer.Option(metavar="N", help="Runs at once; by default, one a core.")
    ] = None,
    as_json: terminal.JsonOption = False,
) -> None:
    """Print a paper's table beside ours, with a verdict on each claim."""
    if study.lower() not in STUDIES:
        raise InputError(f"there is no study '{study}'; {suggest(study, STUDIES)}")
    if runs is not None and runs < 1:
        raise InputError(f"runs is {runs}; give a whole number, 1 or more")
    if runs is not None and study.lower() != "solvers":
        warn(f"--runs changes nothing here, since the study '{study}' draws no random numbers")
    terminal.announce_compiling()
    import_module(f"optlayout.cli.reproductions.{study.lower().replace('-', '_')}").show(
        runs or 5, jobs, as_json
    )
