"""What a column's name tells: its quantity, unit, height, medium and convention."""

import re
import unicodedata

from optlayout.formats.cells import name_key
from optlayout.model.record import Convention, Medium

UNITS_MS = {
    "m/s": 1.0,
    "cm/s": 0.01,
    "mm/s": 0.001,
    "knots": 1852 / 3600,
    "km/h": 1 / 3.6,
    "mph": 0.44704,
    "ft/s": 0.3048,
}
_PER = r"(\s*/\s*|[ ._*·]*(per[ _]*)?|p)"
_SECOND = r"s(ec(ond)?)?"
_UNIT_FORMS = {
    "cm/s": rf"(cm|centimet(er|re)s?){_PER}{_SECOND}|(厘米|公分)[/每]秒|см/с",
    "mm/s": rf"(mm|millimet(er|re)s?){_PER}{_SECOND}|毫米[/每]秒|мм/с",
    "km/h": rf"(km|kilomet(er|re)s?){_PER}h(r|our)?|kph|(公里|千米)[/每]小?[时時]|км/ч",
    "mph": rf"mph|(mi|miles?){_PER}h(r|our)?",
    "ft/s": rf"(ft|feet){_PER}{_SECOND}|fps",
    "knots": r"knots?|kts?|kn|(?<=[(\[])[节節]",
    "m/s": rf"(m|met(er|re)s?){_PER}{_SECOND}|(米|公尺)[/每]秒|м/с",
}
# After a digit, "mS" is a height and a boom, as in Spd80mS.
_UNITS = {unit: re.compile(rf"(?<![a-z0-9])({form})(?![a-z])") for unit, form in _UNIT_FORMS.items()}
_SPEED = re.compile(
    r"speed|spd|veloci|^vel|magnitude|^mag(?![a-z])|^ws|^(wind|current|s|ff|si\d+|sfcwind|v?max)$|gust"
    r"|geschw|vitesse|snelheid|[風风流]速|[풍유]속|скорост|prędkość|rychlost"
)
_DIRECTION = re.compile(r"dir|^wd|^d$|bearing|richt|[風风流]向|[풍유]향|направлен|kierunek|směr")
_STATISTIC = re.compile(
    r"std|sd\d*(wvt)?$|sigma|dev|max|(?<!\d)min|gust|gst|^ti\d"
    r"|最[大小]|[极極]大|[阵陣][风風]|[标標][准準]差"
)
_NOT_THE_FLOW = re.compile(r"err|qc|flag|quality|vert|upward|wave|swell|sound|ship|boat|rotor|count")
_EAST = {"u", "uo", "ua", "uas", "ucur", "uwnd", "ugrd", "uvel", "ux", "vx", "ve", "e", "east", "eastward"}
_NORTH = {"v", "vo", "va", "vas", "vcur", "vwnd", "vgrd", "vvel", "uy", "vy", "vn", "n", "north", "northward"}


def words(name: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", unicodedata.normalize("NFKC", name))
    return re.findall(r"[^\W\d_]+|\d+", spaced.lower())


def unit_in(label: str) -> str | None:
    """The one unit of speed that a name or a cell of units mentions."""
    text = re.sub(r"(?<=[a-z]{3})(?=[A-Z])", " ", unicodedata.normalize("NFKC", label)).lower()
    return next((unit for unit, form in _UNITS.items() if form.search(text)), None)


def is_direction(label: str) -> bool:
    key = name_key(label)
    return bool(_DIRECTION.search(key)) and not _NOT_THE_FLOW.search(key) and not unit_in(label)


def is_speed(label: str) -> bool:
    key = name_key(label)
    if is_direction(label) or _NOT_THE_FLOW.search(key) or re.match("time|epoch|elapsed", key):
        return False
    return bool(_SPEED.search(key) or unit_in(label))


def is_statistic(name: str) -> bool:
    """A deviation, a gust or the like, which loggers write beside the mean."""
    return bool(_STATISTIC.search(name_key(name))) or "sd" in words(name)


def component_pairs(labels: dict[str, str]) -> list[tuple[str, str]]:
    """(east, north) columns whose names differ only in that. `labels` holds each column's name with its units."""

    def rests(marks: set[str]) -> dict[tuple[str, ...], str]:
        found = {}
        for column, label in labels.items():
            parts = words(column) if marks & set(words(column)) else words(label)
            is_place = re.search("lat|lon|deg|stress", name_key(label)) or parts[1:] == ["m"]
            if marks & set(parts) and not is_place and not is_direction(label) and not is_statistic(column):
                found[tuple(part for part in parts if part not in marks)] = column
        return found

    east, north = rests(_EAST), rests(_NORTH)

    def names_a_boom(rest: tuple[str, ...]) -> bool:
        """As an anemometer's name may, such as "Speed 80 m N"."""
        return bool({"speed", "spd", "ws"} & set(rest)) and any(
            part.isdigit() and part != "1" for part in rest
        )

    return [
        (column, north[rest])
        for rest, column in east.items()
        if rest in north and column != north[rest] and not names_a_boom(rest)
    ]


def height_in(name: str) -> float | None:
    """Metres, as in Spd80mN, ws_100 or u10."""
    text = name.lower()
    match = re.search(
        r"(\d+(?:\.\d+)?)[ _]?m(?!in|ph|ps|ax|ean|/| s-1|(?<=[ _]m)[ _]?s)", text
    ) or re.fullmatch(r"(?:u|v|si|ws|wspd|wind[ _]?speed)[ _]?(\d{2,3})", text)
    return float(match[1]) if match and 1 <= float(match[1]) <= 1000 else None


def medium_in(label: str) -> Medium | None:
    is_air = re.search(
        r"(?<!gesch)wind(?!ow)|gust|^w(s|d|spd|dir)(?![a-z])|^[uv]10+\b|[風风풍]|ветр", label.lower()
    )
    is_water = re.search(r"current|water|tidal|^[uv](o|cur)\b|流|течени", label.lower())
    return None if bool(is_air) == bool(is_water) else "air" if is_air else "water"


def convention_in(label: str) -> Convention | None:
    # "Degrees from north" says nothing of the flow.
    parts = re.sub(
        r"(from|to) (true |magnetic |grid )?(north|n)\b|\d+ to \d+", "", " ".join(words(label))
    ).split()
    is_from, is_toward = "from" in parts, bool({"to", "toward", "towards"} & set(parts))
    return None if is_from == is_toward else "from" if is_from else "toward"
