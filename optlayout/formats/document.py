"""A YAML or JSON file, with messages that point to the place of a fault."""

import json
import re
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML, YAMLError
from ruamel.yaml.constructor import DuplicateKeyError, SafeConstructor
from ruamel.yaml.nodes import MappingNode, Node, SequenceNode

from optlayout.errors import InputError, warn
from optlayout.formats.text import read_text

MAX_BYTES = 20_000_000
MAX_VALUES = 2_000_000  # with aliases expanded
MAX_DEPTH = 40
KeyPath = Sequence[str | int]


def plain_key(key: object) -> str:
    """Keys match whatever their letter case and spacing."""
    return re.sub(r"[\s-]+", "_", str(key).strip().lower())


def dotted(path: KeyPath) -> str:
    return "".join(f"[{key}]" if isinstance(key, int) else f".{key}" for key in path).lstrip(".")


@dataclass(frozen=True)
class Document:
    """`name` is how messages call it. Relative paths inside it start from `folder`.

    A document translated from another form has `origins`: for a dotted path, the place that it came from.
    """

    data: Any
    name: str
    folder: Path = Path()
    root: Node | None = None
    origins: Mapping[str, str] = field(default_factory=dict)
    includes: tuple["Include", ...] = ()

    def file(self, name: str) -> Path:
        """A file that the document names, with either kind of slash."""
        return self.folder / name.replace("\\", "/")

    def error(self, path: KeyPath, message: str) -> InputError:
        return InputError(f"{self.place(path)}: {message}")

    def warn(self, path: KeyPath, message: str) -> None:
        warn(f"{self.place(path)}: {message}")

    def place(self, path: KeyPath) -> str:
        """The start of a message."""
        for length in range(len(path), 0, -1):
            if origin := self.origins.get(dotted(path[:length])):
                return f"{origin} (as {dotted(path)})"
        node, line = self.root, None
        for key in path:
            if isinstance(node, MappingNode):
                marker, node = next(
                    (pair for pair in node.value if plain_key(pair[0].value) == plain_key(key)), (None, None)
                )
            elif isinstance(node, SequenceNode) and isinstance(key, int) and key < len(node.value):
                marker = node = node.value[key]
            else:
                break
            line = marker.start_mark.line + 1 if marker else line
        where = f"{self.name}, line {line}" if line else self.name
        return f"{where}: {dotted(path)}" if path else where


@dataclass(frozen=True)
class Include:
    """What stands in the data for `!include FILE`. The file is not opened here."""

    file: str
    line: int


class _Constructor(SafeConstructor):
    """Dates stay text: a case may be named 2031-02-30."""

    includes: tuple[Include, ...] = ()

    def include(self, node: Node) -> Include:
        self.includes += (Include(str(self.construct_scalar(node)), node.start_mark.line + 1),)
        return self.includes[-1]


_Constructor.add_constructor("tag:yaml.org,2002:timestamp", SafeConstructor.construct_scalar)
_Constructor.add_constructor("!include", _Constructor.include)


def read_document(path: Path) -> Document:
    return without_includes(read_with_includes(path))


def read_with_includes(path: Path) -> Document:
    return parse_document(read_text(path, MAX_BYTES), str(path), path.parent)


def without_includes(document: Document) -> Document:
    for include in document.includes:
        raise InputError(
            f"{document.name}, line {include.line}: `!include` is read only in a windIO system, "
            "which has `site` and `wind_farm`; name that file, or put the included text here"
        )
    return document


def parse_document(text: str, name: str, folder: Path = Path()) -> Document:
    try:
        return Document(json.loads(text, object_pairs_hook=_unique_keys), name, folder)
    except (ValueError, RecursionError):
        pass  # YAML reads JSON too, and says what is wrong with it
    text = re.sub(r"(?m)[ \t]+$", "", text)
    yaml = YAML(typ="safe", pure=True)
    yaml.Constructor = _Constructor
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            root = yaml.compose(text)
            if root is None:
                raise InputError("the file holds only comments")
            _expanded_size(root, {}, 0)
            data = yaml.constructor.construct_document(root)
            return Document(data, name, folder, root, includes=yaml.constructor.includes)
    except YAMLError as error:
        raise _syntax_error(error, text, name) from None
    except RecursionError:
        raise InputError(f"{name}: nested more than {MAX_DEPTH} levels deep") from None
    except (ValueError, TypeError, LookupError, AssertionError, AttributeError, OverflowError) as error:
        raise InputError(f"{name}: cannot be read as YAML: {error}") from None


def _syntax_error(error: YAMLError, text: str, name: str) -> InputError:
    mark = getattr(error, "problem_mark", None)
    problem = (getattr(error, "problem", None) or str(error)).splitlines()[0][:160]
    if isinstance(error, DuplicateKeyError):
        problem, cure = problem.split(" with value")[0], "keep one of the two"
    elif "\t" in text and "\\t" in problem:
        cure = "use spaces in place of tabs"
    elif set(text) & set("“”‘’"):
        cure = "use straight quotes, and check the indentation and brackets"
    else:
        cure = "check the indentation, colons and brackets there, and that the file is whole"
    return InputError(f"{name}{f', line {mark.line + 1}' if mark else ''}: not valid YAML: {problem}; {cure}")


def _unique_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    mapping = dict(pairs)
    if len(mapping) < len(pairs):
        raise ValueError("repeated key")
    return mapping


def _expanded_size(node: Node, known: dict[int, int], depth: int) -> int:
    """Count values as aliases would expand them, without doing so. A cycle shows as depth."""
    if depth > MAX_DEPTH:
        raise RecursionError
    if id(node) not in known:
        children = node.value if isinstance(node, SequenceNode) else []
        if isinstance(node, MappingNode):
            children = [part for pair in node.value for part in pair]
        known[id(node)] = 1 + sum(_expanded_size(child, known, depth + 1) for child in children)
        if known[id(node)] > MAX_VALUES:
            raise InputError(f"it expands to more than {MAX_VALUES:,} values; use fewer aliases or bins")
    return known[id(node)]
