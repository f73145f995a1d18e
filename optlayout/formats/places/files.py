"""Open a file of positions or areas, whichever its form."""

from pathlib import Path

from optlayout.formats.places.csv_in import PlaceTable
from optlayout.formats.places.geojson_in import GeoJson
from optlayout.formats.table import parse_table, table_text
from optlayout.formats.text import read_bytes

_MAX_BYTES = 50_000_000


def read_places(path: Path) -> GeoJson | PlaceTable:
    text = table_text(path, read_bytes(path, _MAX_BYTES))
    if text.lstrip().startswith("{") or path.suffix.lower() in (".geojson", ".json"):
        return GeoJson(path, text)
    return PlaceTable(parse_table(path, text))
