"""Find a table's column by what its heading means, and the unit that the heading gives."""

import re
import unicodedata
from collections.abc import Mapping

import numpy as np

from optlayout.arrays import Floats
from optlayout.errors import InputError
from optlayout.formats.table import Table


def words_of(heading: str) -> str:
    """In lower case, with one space between words and no punctuation: "Power_[kW]" is "power kw"."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", unicodedata.normalize("NFKC", heading))
    return " ".join(re.findall(r"[^\W_]+|%", spaced.casefold()))


def columns_meaning(table: Table, form: str) -> list[str]:
    """The columns whose words hold this pattern, as whole words."""
    return [name for name in table.columns if re.search(rf"\b(?:{form})\b", words_of(name))]


def only_column(table: Table, form: str, meaning: str) -> str | None:
    found = columns_meaning(table, form)
    if len(found) > 1:
        raise InputError(
            f"{table.path}, line {table.header_line}: both '{found[0]}' and '{found[1]}' may be the "
            f"{meaning}; keep one, or rename the other"
        )
    return found[0] if found else None


def unit_factor(table: Table, column: str, factors: Mapping[str, float]) -> float | None:
    """The factor of the first pattern that the heading or the row of units holds."""
    words = words_of(f"{column} {table.units.get(column, '')}")
    return next((f for form, f in factors.items() if re.search(rf"(?:^| )(?:{form})(?: |$)", words)), None)


def filled_numbers(table: Table, column: str) -> Floats:
    return require_filled(table, column, table.numbers(column))


def require_filled(table: Table, column: str, values: Floats) -> Floats:
    if (empty := np.isnan(values)).any():
        raise InputError(f"{table.place(int(empty.argmax()), column)}: is empty; fill it, or delete the row")
    return values
