"""optlayout extremes"""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from optlayout.cli import record_flags as flags
from optlayout.cli import terminal
from optlayout.errors import InputError

_FIT, _MODEL = "The fit", "A model against the station"


def extremes(
    files: Annotated[
        list[Path],
        typer.Argument(metavar="FILE", help="Yearly maxima, long records, a NetCDF grid, or a case."),
    ],
    speed: flags.Speed = None,
    east: flags.East = None,
    north: flags.North = None,
    time: flags.Time = None,
    station: Annotated[str | None, flags.flag("COLUMN", "The column that names each row's station.")] = None,
    unit: flags.Unit = None,
    medium: flags.Medium = None,
    dates: flags.Dates = None,
    missing: flags.Missing = None,
    where: flags.Where = None,
    sheet: flags.Sheet = None,
    height: flags.Height = None,
    hub_height: flags.HubHeight = None,
    shear: flags.Shear = None,
    period: Annotated[
        list[float] | None, flags.flag("YEARS", "A return period. Repeat it for more.", panel=_FIT)
    ] = None,
    confidence: Annotated[
        float, flags.flag("SHARE", "Of the intervals; 0.95 by default.", panel=_FIT)
    ] = 0.95,
    min_coverage: Annotated[
        float, flags.flag("SHARE", "Thinner years are left out; 0.8 by default.", panel=_FIT)
    ] = 0.8,
    survival: Annotated[
        float | None, flags.flag("M/S", "Check this against the 50-year speed.", panel=_FIT)
    ] = None,
    model: Annotated[Path | None, flags.flag("FILE", "A modelled series or grid.", panel=_MODEL)] = None,
    model_speed: Annotated[str | None, flags.flag("COLUMN", "Its column of speeds.", panel=_MODEL)] = None,
    model_east: Annotated[str | None, flags.flag("COLUMN", "Its eastward component.", panel=_MODEL)] = None,
    model_north: Annotated[str | None, flags.flag("COLUMN", "Its northward component.", panel=_MODEL)] = None,
    model_time: Annotated[str | None, flags.flag("COLUMN", "Its column of dates.", panel=_MODEL)] = None,
    model_unit: Annotated[str | None, flags.flag("UNIT", "Its unit.", panel=_MODEL)] = None,
    model_height: Annotated[float | None, flags.flag("M", "Its height.", panel=_MODEL)] = None,
    model_where: Annotated[
        list[str] | None, flags.flag("NAME=VALUE", "Its grid point.", panel=_MODEL)
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Save extremes.csv and extremes.png here.")
    ] = None,
    as_json: terminal.JsonOption = False,
) -> None:
    """Return-period speeds, by a Gumbel fit to yearly maxima."""
    from optlayout.cli import extremes_forms as forms
    from optlayout.formats.records.netcdf import grid_maxima, is_netcdf
    from optlayout.formats.records.options import RecordOptions
    from optlayout.model.record import OFFSHORE_SHEAR
    from optlayout.studies.extremes import PERIODS_YEARS, ExtremeSettings

    flags.check_heights(height, hub_height, shear)
    flags.within("model-height", model_height, 0.1, 2000)
    flags.within("confidence", confidence, 0.5, 0.999)
    flags.within("min-coverage", min_coverage, 0, 1)
    flags.within("survival", survival, 0, 200)
    for years in period or ():
        flags.within("period", years, 1, 100_000)
    if model is None and any(
        (model_speed, model_east, model_north, model_time, model_unit, model_height, model_where)
    ):
        raise InputError("the --model- flags describe a modelled series; name its file with --model")
    options = RecordOptions(
        speed=speed,
        east=east,
        north=north,
        time=time,
        unit=unit,
        medium=medium,
        dates=dates,
        height_m=height,
        missing=tuple(missing or ()),
        where=flags.conditions(where),
        sheet=sheet,
    ).checked()
    shear = OFFSHORE_SHEAR if shear is None else shear
    settings = ExtremeSettings(
        tuple(period or PERIODS_YEARS), confidence, min_coverage, hub_height, shear, survival
    )
    output = forms.Output(settings, as_json, out)
    if model:
        if len(files) > 1:
            raise InputError("--model is set against one station; name one file")
        model_options = replace(
            options,
            speed=model_speed,
            east=model_east,
            north=model_north,
            time=model_time,
            sheet=None,
            unit=model_unit,
            height_m=model_height,
            where=flags.conditions(model_where),
            flag_prefix="--model-",
        )
        forms.show_comparison(files[0], options, model, model_options, output)
    elif len(files) == 1 and files[0].suffix.lower() in (".yaml", ".yml"):
        if options != RecordOptions() or settings != ExtremeSettings() or out:
            raise InputError(
                f"{files[0]}: a case says how its record is read; leave out every flag but --json"
            )
        forms.show_case(files[0], as_json)
    elif len(files) == 1 and is_netcdf(files[0]) and (grid := grid_maxima(files[0], options, min_coverage)):
        forms.show_grid(grid, output)
    else:
        forms.show_stations(files, options, station, output)
