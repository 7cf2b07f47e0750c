"""The record of reading one file: how it was understood, and what its author should hear."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field

from fasopt.errors import InputError

_MOST_ALIKE = 3
_MOST_NAMED = 30


@dataclass(kw_only=True)
class FileLayout:
    """How one file was understood.

    Attributes:
        file: Its path.
        format: Such as "csv", "xlsx" or "alb".
        encoding: Of a text file.
        separator: Of a text table, in a word.
        sheet: The sheet of tasks.
        header_row: From 1.
        columns: The headers of the columns that were read, by what they hold.
        unused_columns: The headers of the others.
        skipped_rows: The numbers of the rows below the header that are not tasks.
        time_unit: Where the file names one.
        precedences: The other files and sheets that gave precedences.

    Examples:
        >>> fasopt.inspect("instances/kettle.csv").files[0].separator
        'comma'
    """

    file: str
    format: str = ""
    encoding: str | None = None
    separator: str | None = None
    sheet: str | None = None
    header_row: int | None = None
    columns: dict[str, list[str]] = field(default_factory=dict)
    unused_columns: list[str] = field(default_factory=list)
    skipped_rows: list[int] = field(default_factory=list)
    time_unit: str | None = None
    precedences: list[str] = field(default_factory=list)


class Log:
    """Warnings wait here until the file has been read, so that an error stands alone."""

    def __init__(self, file: str, ignores: Callable[[str], bool] = lambda _: False) -> None:
        self.file = file
        self.ignores = ignores  # whether the user has asked to do without something
        self.left_out: list[str] = []
        self._unsaid: list[str] = []
        self.layout = FileLayout(file=file)
        self._warnings: list[str] = []
        self._topics: Counter[str] = Counter()

    def error(self, cause: str, place: str | None = None) -> InputError:
        return InputError(cause, file=self.file, place=place)

    def warn(self, text: str, place: str | None = None, *, topic: str = "") -> None:
        """Of the warnings on one topic, only the first few are spelt out."""
        self._topics[topic] += 1
        if not topic or self._topics[topic] <= _MOST_ALIKE:
            self._warnings.append(str(self.error(text, place)))

    def leave_out(self, what: str, hint: str = "", *, said: bool = False) -> None:
        """Note data that the problem does not hold. ``said``: it has a warning of its own."""
        if not self.ignores(what) and what not in self.left_out[-200:]:
            self.left_out.append(what)
            self._unsaid += [] if said else [f"{what} ({hint})" if hint else what]

    @property
    def warnings(self) -> list[str]:
        more = [
            f"{self.file}: {count - _MOST_ALIKE:,} more {topic}"
            for topic, count in self._topics.items()
            if topic and count > _MOST_ALIKE
        ]
        if not self._unsaid:
            return self._warnings + more
        named = "; ".join(self._unsaid[:_MOST_NAMED])
        if (rest := len(self._unsaid) - _MOST_NAMED) > 0:
            named += f"; and {rest:,} more"
        return [
            *self._warnings,
            *more,
            f"{self.file}: left out: {named}. --ignore NAME silences this",
        ]

    @contextmanager
    def at(self, place: str | None = None, subject: str = "") -> Iterator[None]:
        """Give this file and place, and what was being read, to any InputError that has none."""
        try:
            yield
        except InputError as error:
            if error.file is None:
                error.file, error.place = self.file, error.place or place
                error.cause = f"{subject}: {error.cause}" if subject else error.cause
            raise


def quote(text: str) -> str:
    """The user's text inside a message."""
    line = " ".join(text[:200].split())
    return f'"{line}"' if len(line) <= 60 else f'"{line[:57]}..."'


def quote_all(texts: Sequence[str]) -> str:
    shown = ", ".join(map(quote, texts[:12]))
    return shown if len(texts) <= 12 else f"{shown} and {len(texts) - 12:,} more"
