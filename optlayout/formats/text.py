"""The one place where a user's file becomes text."""

import codecs
import os
from pathlib import Path

from optlayout.errors import InputError, warn

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_STRAY_BYTES = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(0x80, 0x100)}


def read_start(path: Path, count: int) -> bytes:
    """At most the first `count` bytes."""
    try:
        if path.is_dir():
            raise InputError(f"{path}: this is a folder; name a file")
        with path.open("rb") as file:
            # read() reserves all that it is asked for.
            size = os.fstat(file.fileno()).st_size
            return file.read(min(count, size) if size else count)
    except FileNotFoundError:
        raise InputError(f"{path}: no such file; check the path") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    except InputError:
        raise
    except ValueError:
        raise InputError(f"{str(path)!r}: not a usable file name; correct it") from None


def read_bytes(path: Path, max_bytes: int) -> bytes:
    content = read_start(path, max_bytes + 1)
    if len(content) > max_bytes:
        raise InputError(f"{path}: larger than the limit of {max_bytes / 1e6:g} MB for this kind of file")
    return content


def read_text(path: Path, max_bytes: int) -> str:
    """The file's text, with plain spaces and line ends, in any encoding that Windows or a spreadsheet writes."""
    return decode_text(path, read_bytes(path, max_bytes))


def decode_text(path: Path, content: bytes) -> str:
    encoding = _marked_encoding(content)
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding not in (None, "utf-8-sig"):
            raise InputError(f"{path}: damaged or cut-off {encoding} text; save it again as UTF-8") from None
        text = content.decode("utf-8", errors="surrogateescape").translate(_STRAY_BYTES)
        if "\0" not in text:
            warn(
                f"{path}: some bytes are not UTF-8, and were read as Windows-1252; save it as UTF-8 if names look wrong"
            )
    if "\0" in text:
        raise InputError(f"{path}: this is not a text file; save it as UTF-8 text")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    text = text.replace("\xa0", " ").lstrip("\ufeff").rstrip("\x1a")
    if not text or text.isspace():
        raise InputError(f"{path}: the file is empty")
    return text


def _marked_encoding(content: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if content.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows as a zero in every other byte.
    even, odd = content[0:200:2], content[1:200:2]
    for zeros, letters, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > 0.6 * len(zeros) and 0 not in letters:
            return encoding
    return None
