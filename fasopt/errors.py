"""Every error and warning that fasopt raises on purpose."""

from os import PathLike
from typing import Any


class FasoptError(Exception):
    """The base of our errors."""


class InputError(FasoptError, ValueError):
    """Bad input or usage. Reads as ``file, place: cause``.

    Args:
        cause: What is wrong.
        file: The file, if the input came from one.
        place: The line, cell or key.
    """

    def __init__(
        self, cause: str, *, file: str | PathLike[str] | None = None, place: str | None = None
    ) -> None:
        super().__init__(cause)
        self.cause = cause
        self.file = None if file is None else str(file)
        self.place = place

    def __str__(self) -> str:
        where = ", ".join(part for part in (self.file, self.place) if part)
        return f"{where}: {self.cause}" if where else self.cause


class InfeasibleError(InputError):
    """Sound input that has no line or design, given to a step that needs one."""


class CallError(InputError, TypeError):
    """A function was called with a keyword that it lacks, or a value of the wrong type."""


class NoCertificateError(FasoptError):
    """No certificate is available for this result. The message says why."""


class SolverError(FasoptError):
    """A backend is missing, or cannot take this problem."""


class VerificationError(FasoptError):
    """A line breaks a constraint, or a bound contradicts a verified line."""


class Interrupted(KeyboardInterrupt):
    """Ctrl-C. It is raised and not returned, so that it also stops a loop of calls.

    Args:
        result: What the interrupted call had found so far.
    """

    def __init__(self, result: Any = None) -> None:
        super().__init__()
        self.result = result


class InputWarning(UserWarning):
    """Input that was read, but perhaps not as its author meant."""
