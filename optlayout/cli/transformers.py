"""optlayout transformers"""

from typing import Annotated

import typer

from optlayout.cli import study_options, terminal


def transformers(
    source: Annotated[
        str, typer.Argument(metavar="STUDY|CASE", help="A study file, a case, or a bundled one's name.")
    ] = "laizhou",
    scheme: Annotated[
        list[str] | None,
        typer.Option(
            "--scheme",
            "--schemes",
            metavar="2x150[:COST]",
            help="Count x MVA, and a unit's price. Repeat it.",
        ),
    ] = None,
    design: study_options.DesignOption = None,
    study: study_options.StudyOption = None,
    example: study_options.ExampleOption = False,
    as_json: terminal.JsonOption = False,
) -> None:
    """Price transformer schemes over their life, and recommend one."""
    if example:
        return study_options.print_example("laizhou")
    from optlayout.model.resource import HOURS_PER_YEAR
    from optlayout.report.transformer_tables import transformer_tables
    from optlayout.studies.transformers import load_transformer_study, recommended, scheme_to_dict

    terminal.announce_compiling()
    loaded = load_transformer_study(source, scheme or (), study=study, design=design)
    costs, farm = loaded.costs(), loaded.farm
    warnings = [
        f"{cost.name} is too small for {farm.year.rated_mw:g} MW; it is priced with the "
        f"{cost.curtailed_mwh:,.0f} MWh a year that it curtails."
        for cost in costs
        if cost.undersized
    ]
    if as_json:
        terminal.show_json(
            {
                "study": loaded.name,
                "currency": loaded.inputs.economics.currency,
                "recommended": recommended(costs).name,
                "farm": {
                    "rated_mw": farm.year.rated_mw,
                    "energy_mwh": farm.year.mean_mw * HOURS_PER_YEAR,
                    "loss_hours": loaded.loss_hours,
                    "overhaul_month": farm.overhaul_month,
                    "overhaul_mean_mw": farm.overhaul.mean_mw,
                },
                "schemes": [scheme_to_dict(cost) for cost in costs],
                "warnings": warnings,
                "notes": list(loaded.notes),
            }
        )
    else:
        terminal.show(transformer_tables(loaded, costs))
    for warning in warnings:
        terminal.tell(f"Warning: {warning}", "yellow")
