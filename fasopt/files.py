"""Atomic writing: a file holds its old content or its new, never half of either."""

import os
import uuid
from pathlib import Path
from typing import TypeAlias

from fasopt.errors import InputError

StrPath: TypeAlias = str | os.PathLike[str]


def refuse_read_only(path: StrPath) -> None:
    """Renaming over a file needs no right to write it, and an administrator has every right."""
    try:
        mode = Path(path).stat().st_mode
    except OSError:
        return
    if not mode & 0o222 or not os.access(path, os.W_OK):
        raise InputError("cannot be written: it is read-only", file=path)


def write_atomically(path: StrPath, content: str | bytes) -> Path:
    """Write beside the file, then rename over it. Text is written as UTF-8."""
    path = Path(path)
    target = path.resolve()  # through a link, to keep the link
    if target.exists() and not target.is_file():
        raise InputError("cannot be written: it is not a regular file", file=path)
    refuse_read_only(path)
    draft = target.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            with draft.open("xb") as stream:
                stream.write(content.encode() if isinstance(content, str) else content)
                stream.flush()
                os.fsync(stream.fileno())
            if target.exists():
                draft.chmod(target.stat().st_mode)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}", file=path) from error
    return path
