"""Cells that list tasks: "2, 6, 7", "[A; B]", "3-5", "none"."""

import json
import re
from collections.abc import Iterable
from contextlib import suppress

from fasopt.errors import InputError
from fasopt.readers.cells.cell_grid import GridCell, Kind
from fasopt.readers.log import quote
from fasopt.readers.words.ids import Ids, require_id, unknown_task
from fasopt.readers.words.vocabulary import AND, UP_TO, means_nothing

# An id may hold any separator, so each is tried only on text that names no task as it stands.
_SEPARATORS = (
    re.compile(r"[;|\n\r；]"),
    re.compile(r"[,，、]"),
    re.compile(rf"(?i)[&+]|(?<=\s)(?:{AND})(?=\s)"),
    re.compile(r"(?<!\bs)/|/(?!d\b)"),
    re.compile(r"\s+"),
)
_WORDS = 2  # the level of the separators that are words
_SPELT_RANGE = re.compile(rf"(?i)\.\.\.?|…|~|(?<=\s)(?:{UP_TO})(?=\s)")
_DASH = re.compile("[-–—]")
_WRAPPING = " \t\xa0[](){}\"'“”‘’"
_LONGEST_RANGE = 200


class UnclearList(InputError):
    """A cell that names known tasks, but can be read in more than one way."""


class Lists:
    """Reads the lists of one table. ``dash`` is "range", "list", or None if that is not known."""

    def __init__(self, ids: Ids, dash: str | None = None) -> None:
        self.ids = ids
        self.dash = dash
        self.ranges: list[str] = []  # each text like 3-5 that was read as a range
        self.run_together: list[str] = []  # each text like DF that was read as D and F

    def read(self, cell: GridCell) -> list[str]:
        require_id(cell)
        if cell.text == "-1" and self.ids.find(cell.text) is None:
            return []
        if cell.kind is Kind.NUMBER:
            return self._number(cell)
        if (task := self.ids.find(cell.text)) is not None:
            return [task]
        if cell.text.startswith('["'):
            with suppress(ValueError, RecursionError):
                return [self.ids.require(str(item)) for item in json.loads(cell.text)]
        tasks = self._unless_nothing(cell.text)
        if not tasks and not means_nothing(cell.text):
            raise unknown_task(cell.text)
        return tasks

    def names_tasks(self, cell: GridCell) -> bool:
        """Whether a cell names one task or more, and nothing else."""
        try:
            return bool(self.read(cell))
        except InputError as error:
            return isinstance(error, UnclearList) or bool(self.undo_decimal(cell))

    def undo_decimal(self, cell: GridCell) -> list[list[str]]:
        """The lists that a spreadsheet may have turned into this number: 4.1 was 4,1 or 4,10."""
        if self.ids.dotted or not re.fullmatch(r"[0-9]+(\.[0-9]+)+", cell.text):
            return []
        *first, last = cell.text.split(".")
        zeros = range(1 if len(first) > 1 else 5)
        readings = ([*first, last + "0" * count] for count in zeros)
        return [
            tasks
            for tasks in readings
            if len(set(tasks)) == len(tasks) and all(task in self.ids.position for task in tasks)
        ]

    def _number(self, cell: GridCell) -> list[str]:
        if "," in cell.shown and self.ids.find(cell.text) is None:
            return self._split(cell.shown)  # 101,102 was taken for a number with thousands
        if cell.shown and (task := self.ids.find(cell.shown)) is not None:
            return [task]
        padded = (cell.text + "0" * count for count in range(3 if "." in cell.text else 1))
        tasks = [task for text in padded if (task := self.ids.find(text)) is not None]
        if len(tasks) > 1:
            raise UnclearList(
                f"the number {cell.text} may be task {tasks[0]} or task {tasks[1]}. "
                "Format the column as text and type the entry again"
            )
        if not tasks and cell.text != "0":
            raise unknown_task(cell.text)
        return tasks

    def _unless_nothing(self, text: str) -> list[str]:
        bare = text.strip(_WRAPPING)
        if self.ids.find(bare) is None and means_nothing(text):
            return []
        return self._split(text)

    def _split(self, text: str, level: int = 0) -> list[str]:
        text = text.strip()
        if (task := self.ids.find(text)) is not None:
            return [task]
        bare = text.strip(_WRAPPING)
        if not bare:
            return []
        if (task := self._one(bare)) is not None:
            return [task]
        if level == _WORDS and (tasks := self._spaced(bare)):
            return tasks
        if level == len(_SEPARATORS) - 1 and (tasks := self._range(bare)):
            return tasks
        if level == len(_SEPARATORS):
            if tasks := self._range(bare) or self._letters(bare):
                return tasks
            raise unknown_task(bare)
        parts = _SEPARATORS[level].split(text)
        try:
            return [task for part in parts for task in self._split(part, level + 1)]
        except UnclearList:
            raise
        except InputError:
            if level <= _WORDS:
                raise
            raise unknown_task(bare) from None  # it may be one name or a date: show it whole

    def _spaced(self, text: str) -> list[str]:
        """B E F is three tasks, but in "B e F" the small letter is Portuguese for "and"."""
        words = text.split()
        tasks = [task for word in words if (task := self.ids.find(word)) is not None]
        joined = any(word.islower() and word not in self.ids.position for word in words)
        return tasks if len(tasks) == len(words) and (text.islower() or not joined) else []

    def _letters(self, text: str) -> list[str]:
        """Where each task is one capital letter, textbooks write DF for D and F."""
        known = self.ids.position
        if not re.fullmatch("[A-Z]{2,9}", text) or list(text) != sorted(set(text) & known.keys()):
            return []
        if any(len(task) > 1 for task in known):
            return []
        self.run_together.append(text)
        return list(text)

    def _one(self, text: str) -> str | None:
        """Project planners write 3FS for "finish task 3, then start", which is our precedence."""
        return self.ids.find(text) or self.ids.find(text.removesuffix("FS"))

    def _range(self, text: str) -> list[str]:
        if len(text) > _LONGEST_RANGE:
            return []
        if ends := self._ends(text, _SPELT_RANGE):
            return self.ids.between(*ends)
        parts = [self.ids.find(part.strip()) for part in _DASH.split(text)]
        if len(parts) > 2 and None not in parts:
            return [task for task in parts if task]
        if not (ends := self._ends(text, _DASH)):
            return []
        tasks = self.ids.between(*ends)
        if len(tasks) <= 2 or self.dash == "list":
            return list(ends)
        if self.dash is None:
            raise UnclearList(
                f"{quote(text)} may be {len(tasks)} tasks or just those two. "
                "Give --dash range or --dash list"
            )
        self.ranges.append(text)
        return tasks

    def _ends(self, text: str, joint: re.Pattern[str]) -> tuple[str, str] | None:
        for found in joint.finditer(text):
            first = self.ids.find(text[: found.start()].strip())
            last = self.ids.find(text[found.end() :].strip())
            if first is not None and last is not None:
                return first, last
        return None


def evident_dash(cells: Iterable[GridCell], ids: Ids) -> str | None:
    """What a dash means in a column: 2-6-7 shows it to be a separator, and "1, 3-5" a range."""
    meanings = set()
    for cell in cells:
        if _DASH.search(cell.text) and ids.find(cell.text) is None:
            pieces = [piece.strip(_WRAPPING) for piece in re.split("[,;]", cell.text)]
            for piece in pieces:
                parts = [ids.find(part.strip()) for part in _DASH.split(piece)]
                if len(parts) > 1 and None not in parts:
                    meanings.add("list" if len(parts) > 2 else "range" if pieces[1:] else "")
    meanings.discard("")
    return meanings.pop() if len(meanings) == 1 else None


def mentioned_words(cells: Iterable[GridCell]) -> set[str]:
    """Whatever in these cells could be an id, for use before the ids are known."""
    words: set[str] = set()
    for cell in cells:
        for separators in r"[;|\n]", r"[;|\n,]", r"[;|\n,\s/&+>-]":
            words.update(part.strip(_WRAPPING) for part in re.split(separators, cell.text))
    return words
