"""Checking a document against its schema, with one plain message for the first fault."""

import re
import reprlib
import unicodedata
from typing import Annotated, Any, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError, model_validator
from pydantic_core import ErrorDetails

from optlayout.errors import suggest
from optlayout.formats.document import Document, plain_key

FORMAT = 1


class KeyFault(ValueError):
    """Raised by a validator, about a key inside the block that it checks."""

    def __init__(self, key: str | tuple[str | int, ...], message: str) -> None:
        super().__init__(message)
        self.path = (key,) if isinstance(key, str) else key


class Block(BaseModel):
    """A mapping that refuses unknown keys. A key without a value counts as left out."""

    model_config = ConfigDict(allow_inf_nan=False, extra="forbid", frozen=True, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        known = [field.alias or name for name, field in cls.model_fields.items()]
        plain: dict[str, Any] = {}
        for key, value in data.items():
            if plain_key(key) in plain:
                raise KeyFault(str(key), "given twice; keep one")
            plain[plain_key(key)] = value
        if (
            "format" in known
            and plain.get("format") is not None
            and str(plain["format"]).strip() != str(FORMAT)
        ):
            raise KeyFault(
                "format",
                f"this version reads format {FORMAT}, not {_shown(plain['format'])}; "
                "correct it, or upgrade optlayout",
            )
        for key, value in data.items():
            if plain_key(key) in known:
                continue
            if value is None and re.fullmatch(r"\d+(e[-+]?\d+)?", plain_key(key)):
                raise KeyFault(
                    (), f"a comma splits a number before '{key}'; write 1234.5, not 1,234.5 or 1234,5"
                )
            raise KeyFault(str(key), f"unknown key; {suggest(plain_key(key), known)}")
        return {key: value for key, value in plain.items() if value is not None}


def _number(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError(f"got {str(value).lower()}; give a number")
    return value.strip().replace("−", "-") if isinstance(value, str) else value


def clean_text(text: str) -> str:
    """Control characters would act on a terminal, and lone surrogates cannot be written."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff]", " ", unicodedata.normalize("NFC", text)).strip()


def _text(value: Any) -> Any:
    if isinstance(value, str):
        return clean_text(value)
    return str(value) if isinstance(value, int | float) and not isinstance(value, bool) else value


def word(value: Any) -> Any:
    """A choice matches whatever its letter case and spacing."""
    return plain_key(value).replace("_", "-") if isinstance(value, str) else value


def listed(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


# Bounds go before `Numeric`, where pydantic checks them itself and publishes them in the JSON Schema.
Numeric = BeforeValidator(_number)
Coordinate = Annotated[float, Field(ge=-1e8, le=1e8), Numeric]
Angle = Annotated[float, Field(ge=-360, le=360), Numeric]
Positive = Annotated[float, Field(ge=1e-6, le=1e9), Numeric]
NonNegative = Annotated[float, Field(ge=0, le=1e9), Numeric]
Money = Annotated[float, Field(ge=0, le=1e13), Numeric]
Share = Annotated[float, Field(ge=0, le=1), Numeric]
Speed = Annotated[float, Field(ge=0, le=200), Numeric]
Voltage = Annotated[float, Field(ge=0.1, le=1200), Numeric]
Text = Annotated[str, BeforeValidator(_text)]
Name = Annotated[str, Field(min_length=1, max_length=200), BeforeValidator(_text)]
FileName = Annotated[str, Field(min_length=1, max_length=1000), BeforeValidator(_text)]
Word = BeforeValidator(word)
OneOrMany = BeforeValidator(listed)


Schema = TypeVar("Schema", bound=BaseModel)


def validated(schema: type[Schema], document: Document) -> Schema:
    try:
        return schema.model_validate(document.data)
    except ValidationError as error:
        fault = error.errors()[0]
    cause = fault.get("ctx", {}).get("error")
    # A tagged union puts its tag into the path; ours are in angle brackets.
    path = [key for key in fault["loc"] if not str(key).startswith("<")]
    raise document.error([*path, *getattr(cause, "path", ())], str(cause) if cause else _message(fault))


def _shown(value: Any) -> str:
    return "nothing" if value is None else reprlib.repr(value)


def _message(fault: ErrorDetails) -> str:
    kind, value, context = fault["type"], fault["input"], fault.get("ctx", {})
    if kind == "missing":
        return "missing; add it"
    if kind == "literal_error":
        choices = re.findall(r"'([^']*)'", context["expected"])
        return f"got {_shown(value)}; {suggest(str(value), choices)}"
    for bound, words in (("gt", "above"), ("ge", "of at least"), ("lt", "below"), ("le", "of at most")):
        if bound in context:
            return f"got {_shown(value)}; give a number {words} {context[bound]:g}"
    if kind == "too_short":
        return f"has {context['actual_length']} entries; give at least {context['min_length']}"
    if kind == "too_long":
        return f"has too many entries; give at most {context['max_length']:,}"
    if kind.startswith("float") and isinstance(value, str) and re.fullmatch(r"[-\d.,' ]+", value):
        return f"got {_shown(value)}; write numbers like 1234.5, with a decimal point and no other separator"
    cures = {
        "finite": "give a finite number",
        "float": "give a number, without a unit",
        "int": "give a whole number",
        "bool": "give true or false",
        "list": "give a list, such as [1, 2]",
        "tuple": "give a list, such as [1, 2]",
        "model": "give keys with their values, such as `key: value`",
        "dict": "give keys with their values, such as `key: value`",
        "string": "give a short text",
    }
    return f"got {_shown(value)}; {cures.get(kind.split('_')[0], fault['msg'])}"


def require_equal_lengths(block: Block, *keys: str) -> None:
    """Lists that are left out are passed over."""
    expected = len(getattr(block, keys[0]))
    for key in keys[1:]:
        values = getattr(block, key)
        if values is not None and len(values) != expected:
            raise KeyFault(
                key, f"has {len(values)} entries but {keys[0]} has {expected}; give as many of each"
            )


def require_distinct(key: str, values: list[Any]) -> None:
    seen = set()
    for index, value in enumerate(values):
        if value in seen:
            raise KeyFault((key, index), f"{value!r} is listed twice; keep one, or give each its own")
        seen.add(value)
