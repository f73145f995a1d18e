"""The flags with which `resource` and `extremes` are told about a record."""

from typing import Annotated, Any

import typer

from optlayout.errors import InputError


def flag(metavar: str, help_text: str, *names: str, panel: str = "Reading the file") -> Any:
    return typer.Option(*names, metavar=metavar, help=help_text, rich_help_panel=panel, show_default=False)


Speed = Annotated[str | None, flag("COLUMN", "The column or variable of speeds.")]
East = Annotated[str | None, flag("COLUMN", "The eastward component, with --north.")]
North = Annotated[str | None, flag("COLUMN", "The northward component, with --east.")]
Time = Annotated[str | None, flag("COLUMN", "The column of dates.")]
Unit = Annotated[str | None, flag("UNIT", "m/s, cm/s, mm/s, knots, km/h, mph or ft/s.", "--unit")]
Medium = Annotated[str | None, flag("water|air", "Decides which speeds are absurd.")]
Dates = Annotated[str | None, flag("ORDER", "day-first or month-first.")]
Missing = Annotated[list[str] | None, flag("VALUE", "Marks a missing value. Repeat it for more.")]
Where = Annotated[list[str] | None, flag("NAME=VALUE", "One bin, station or grid point. Repeat it for more.")]
Sheet = Annotated[str | None, flag("NAME", "The workbook's sheet.")]
Height = Annotated[float | None, flag("M", "The height of the measurement.", panel="Height")]
HubHeight = Annotated[float | None, flag("M", "Scale the speeds to this height.", panel="Height")]
Shear = Annotated[float | None, flag("EXPONENT", "Of the power law; 0.11 by default.", panel="Height")]


def within(name: str, value: float | None, low: float, high: float) -> None:
    if value is not None and not low <= value <= high:
        raise InputError(f"--{name} got {value:g}; give a number from {low:g} to {high:g}")


def check_heights(height: float | None, hub_height: float | None, shear: float | None) -> None:
    within("height", height, 0.1, 2000)
    within("hub-height", hub_height, 0.1, 2000)
    within("shear", shear, 0, 1)
    if shear is not None and hub_height is None:
        raise InputError("--shear scales the speeds to a height; give that with --hub-height")


def conditions(where: list[str] | None) -> dict[str, str]:
    for condition in where or ():
        if not all(part.strip() for part in condition.partition("=")):
            raise InputError(f"--where got '{condition}'; write NAME=VALUE, such as bin=4")
    return {name.strip(): value.strip() for name, _, value in (each.partition("=") for each in where or ())}
