"""optlayout resource"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from optlayout.cli import record_flags as flags
from optlayout.cli import terminal
from optlayout.errors import InputError

if TYPE_CHECKING:
    from optlayout.studies.site_resource import SiteResource

_MATCH = "Matching a turbine"


def resource(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="A record of speeds, perhaps with directions.")
    ],
    speed: flags.Speed = None,
    direction: Annotated[str | None, flags.flag("COLUMN", "The column of directions, or none.")] = None,
    east: flags.East = None,
    north: flags.North = None,
    time: flags.Time = None,
    unit: flags.Unit = None,
    convention: Annotated[
        str | None, flags.flag("toward|from", "Currents mostly toward, winds from.")
    ] = None,
    medium: flags.Medium = None,
    dates: flags.Dates = None,
    missing: flags.Missing = None,
    where: flags.Where = None,
    sheet: flags.Sheet = None,
    height: flags.Height = None,
    hub_height: flags.HubHeight = None,
    shear: flags.Shear = None,
    min_cut_in: Annotated[
        float | None, flags.flag("M/S", "0.5 in water and 3 in air, by default.", panel=_MATCH)
    ] = None,
    turbines: Annotated[int, flags.flag("N", "In the group; 5 by default.", panel=_MATCH)] = 5,
    rated_power_kw: Annotated[float, flags.flag("KW", "Of each; 1000 by default.", panel=_MATCH)] = 1000.0,
    outage_rate: Annotated[float, flags.flag("SHARE", "Forced; 0.05 by default.", panel=_MATCH)] = 0.05,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Save resource.yaml and resource.png here.")
    ] = None,
    as_json: terminal.JsonOption = False,
) -> None:
    """Describe and fit a measured record, and match a turbine to it."""
    from optlayout.formats.atomic import prepare_folder
    from optlayout.formats.records.options import RecordOptions
    from optlayout.formats.records.reader import read_record
    from optlayout.model.record import OFFSHORE_SHEAR
    from optlayout.studies.site_resource import describe_resource

    flags.check_heights(height, hub_height, shear)
    flags.within("min-cut-in", min_cut_in, 0, 50)
    flags.within("turbines", turbines, 1, 1000)
    flags.within("rated-power-kw", rated_power_kw, 1e-3, 1e6)
    flags.within("outage-rate", outage_rate, 0, 1)
    options = RecordOptions(
        speed=speed,
        direction=direction,
        east=east,
        north=north,
        time=time,
        unit=unit,
        convention=convention,
        medium=medium,
        dates=dates,
        height_m=height,
        missing=tuple(missing or ()),
        where=flags.conditions(where),
        sheet=sheet,
    )
    record = read = read_record(file, options)
    shear = OFFSHORE_SHEAR if shear is None else shear
    if hub_height:
        if read.height_m is None:
            raise InputError(f"{file}: does not say at what height it was taken; give --height")
        record = read.at_height(hub_height, shear)
    site = describe_resource(record, min_cut_in, turbines, rated_power_kw, outage_rate)
    if out:
        prepare_folder(out)
    if as_json:
        terminal.tell(f"Read {read.summary()}.", "dim")
        terminal.show_json(site.to_dict())
    else:
        from optlayout.report import record_tables as tables

        heights = tables.height_facts(read.height_m, hub_height, shear)
        terminal.show(tables.facts_table("Understood", tables.record_facts(read) + heights))
        terminal.show(tables.resource_tables(site))
    if out:
        _save(site, out)
    elif not as_json:
        terminal.tell("For the rose, the fits and a `resource` block for a case, add --out DIR.", "dim")


def _save(site: "SiteResource", folder: Path) -> None:
    from optlayout.formats.atomic import write_atomically
    from optlayout.formats.resource_writer import resource_yaml
    from optlayout.report.figures import save_figure
    from optlayout.report.resource_plot import resource_figure

    write_atomically(folder / "resource.yaml", resource_yaml(site.record))
    save_figure(resource_figure(site), folder / "resource.png")
    terminal.tell(f"Saved resource.yaml and resource.png in {folder}.")
