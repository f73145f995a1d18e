"""optlayout sensitivity"""

from pathlib import Path
from typing import Annotated

import typer

from optlayout.cli import study_options, terminal
from optlayout.errors import InputError


def sensitivity(
    source: Annotated[
        str,
        typer.Argument(metavar="CASE|STUDY", help="A case or a transformer study, or a bundled one's name."),
    ],
    vary: Annotated[
        list[str] | None,
        typer.Option(metavar="PATH[=LOW:HIGH]", help="An input, with a range or values as A,B,C. Repeat it."),
    ] = None,
    span: Annotated[
        float, typer.Option(metavar="SHARE", help="How far an input without a range moves.")
    ] = 0.5,
    steps: Annotated[int, typer.Option(metavar="N", help="Values in a range.")] = 7,
    choice: Annotated[
        str | None, typer.Option(metavar="WHAT", help="What to choose: scheme, topology or voltage.")
    ] = None,
    design: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE", help="The design to hold. Repeat it to compare several."),
    ] = None,
    scheme: Annotated[
        list[str] | None, typer.Option(metavar="2x150", help="A transformer scheme. Repeat it.")
    ] = None,
    optimize: Annotated[bool, typer.Option("--optimize", help="Optimize again at each value.")] = False,
    solver: Annotated[str | None, typer.Option(metavar="NAME", help="With --optimize.")] = None,
    runs: Annotated[int | None, typer.Option(metavar="N", help="Seeds at each value; by default, 3.")] = None,
    evaluations: Annotated[int | None, typer.Option(metavar="N", help="The budget of each run.")] = None,
    jobs: study_options.JobsOption = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Save the charts, JSON and CSV here.")
    ] = None,
    list_inputs: Annotated[bool, typer.Option("--list", help="List the inputs that can be varied.")] = False,
    as_json: terminal.JsonOption = False,
) -> None:
    """Vary inputs one at a time, and find where the best scheme, topology or voltage changes."""
    from dataclasses import asdict

    from optlayout.formats.atomic import prepare_folder
    from optlayout.report.sensitivity_tables import sensitivity_csv, sensitivity_tables
    from optlayout.studies import sensitivity as studies
    from optlayout.studies.sweeps import Reoptimize
    from optlayout.studies.varied_inputs import input_paths

    if not optimize and (solver, runs, evaluations) != (None, None, None):
        raise InputError("--solver, --runs and --evaluations are for optimizing again; add --optimize")
    if optimize and design:
        raise InputError("give either --design, which is held fixed, or --optimize")
    terminal.announce_compiling()
    subject = studies.open_subject(source, design or (), choice and choice.lower(), scheme or ())
    if list_inputs:
        paths = input_paths(subject.documents())
        return terminal.show_json({"inputs": paths}) if as_json else terminal.show("\n".join(paths))
    if out:
        prepare_folder(out)
    again = Reoptimize(solver, 3 if runs is None else runs, evaluations, out) if optimize else None
    with terminal.progress_bar("Varying") as advance:
        study = studies.sensitivity(
            subject,
            vary or (),
            span,
            steps,
            again,
            jobs,
            lambda done, total: advance(done / total, f"{done} of {total}"),
        )
    if as_json:
        terminal.show_json(asdict(study))
    else:
        terminal.show(sensitivity_tables(study))
    if out:
        from optlayout.report.sensitivity_plots import curves_figure, tornado_figure

        figures = {"tornado.png": tornado_figure(study), "curves.png": curves_figure(study)}
        study_options.save_study(out, "sensitivity", asdict(study), sensitivity_csv(study), figures)
    if not any(any(sweep.best) for sweep in study.inputs):
        terminal.tell("No design is feasible at any of these values.", "red")
        raise typer.Exit(terminal.NOT_FEASIBLE)
