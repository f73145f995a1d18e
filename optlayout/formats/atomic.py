"""Write a file whole or not at all."""

import os
import tempfile
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from optlayout.errors import InputError


@contextmanager
def atomic_file(path: Path) -> Iterator[BinaryIO]:
    """Raises InputError, and leaves any earlier file as it was, if the write fails."""
    if os.path.exists(path) and not os.path.isfile(path):  # noqa: PTH110, PTH113 - they take any name
        raise InputError(f"{path}: a folder, pipe or device has this name; name a file")
    draft = path.parent / f".{path.name[:40]}.{uuid.uuid4().hex[:8]}.tmp"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with draft.open("xb") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(
            f"{path}: cannot be written: {error.strerror}; free the place or choose another"
        ) from None


def write_atomically(path: Path, content: str | bytes) -> None:
    with atomic_file(path) as file:
        file.write(content.encode() if isinstance(content, str) else content)


def prepare_folder(folder: Path) -> None:
    """Make sure that a folder takes files, before the work that will fill it."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        raise InputError(f"{folder}: cannot be used as a folder: {error.strerror}; choose another") from None
