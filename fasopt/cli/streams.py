"""Standard output and error that outlast their reader, as after ``| head -1``.

The command goes on, writes its files, and exits with the code of its answer.
"""

import errno
import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, TextIO

_READER_GONE = errno.EPIPE, errno.EINVAL  # the second is what Windows gives


@contextmanager
def forgiving_streams() -> Iterator[None]:
    originals = sys.stdout, sys.stderr
    wrapped = [_Forgiving(stream) if stream else None for stream in originals]
    sys.stdout, sys.stderr = wrapped
    try:
        yield
    finally:
        sys.stdout, sys.stderr = originals
        for stream in filter(None, wrapped):
            stream.flush()


class _Forgiving:
    def __init__(self, stream: TextIO) -> None:
        self._stream = stream
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a narrow code page must not end the run

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        with self._discarding():
            self._stream.write(text)
        return len(text)

    def flush(self) -> None:
        with self._discarding():
            self._stream.flush()

    @contextmanager
    def _discarding(self) -> Iterator[None]:
        """Once the reader has gone, all goes to the null device: Python's last flush too."""
        try:
            yield
        except OSError as error:
            if error.errno not in _READER_GONE:
                raise
            null = os.open(os.devnull, os.O_WRONLY)
            os.dup2(null, self._stream.fileno())
            os.close(null)
