"""Which columns of a table of arcs hold the earlier task, and which the later."""

from typing import NamedTuple

from fasopt.readers.cells.cell_grid import CellGrid, GridRow
from fasopt.readers.words.headers import meaning, senses
from fasopt.readers.words.vocabulary import Role, Word, squash

SEARCHED_ROWS = 30


class ArcHeader(NamedTuple):
    """The row that names the columns. With ``pairs``, one column holds whole arcs."""

    row: GridRow
    before: list[int]
    after: list[int]
    pairs: int | None = None

    def directed(self, direction: str | None) -> "ArcHeader":
        """The user's word on whether the left column comes first overrules the headers."""
        if direction is None or self.pairs is not None:
            return self
        left, right = sorted((self.before, self.after))
        return (
            self._replace(before=left, after=right)
            if direction == "forward"
            else self._replace(before=right, after=left)
        )


def find_arc_header(grid: CellGrid) -> ArcHeader | None:
    return next(filter(None, map(arc_header, grid.rows[:SEARCHED_ROWS])), None)


def arc_header(row: GridRow) -> ArcHeader | None:
    """The columns of a row such as "from, to", "task, predecessors" or "no., arc"."""
    sides: dict[str, list[int]] = {"before": [], "after": [], "task": [], "pairs": [], "": []}
    for index, cell in enumerate(row.cells[:50]):
        sides[_side(cell.text) if not cell.merged or len(row.filled) > 1 else ""].append(index)
    before, after = sides["before"], sides["after"]
    task = sorted(sides["task"], key=lambda index: meaning(row[index].text).fit)[:1]
    if before and after:
        return ArcHeader(row, before, after)
    if task and (before or after):
        text = row[(before or after)[0]].text
        if not meaning(text).role:
            # Beside a task, "after" lists what it comes after, and "before" can go either way.
            return ArcHeader(row, after, task) if squash(text) == "after" else _by_order(row, task)
        return ArcHeader(row, before or task, after or task)
    if sides["pairs"] and len(row.filled) > 1:
        return ArcHeader(row, [], [], sides["pairs"][0])
    return None


def _by_order(row: GridRow, task: list[int]) -> ArcHeader | None:
    for index, text in enumerate(row.texts):
        if squash(text) == "to":
            return ArcHeader(row, task, [index])
        if squash(text) == "from":
            return ArcHeader(row, [index], task)
    return None


def _side(header: str) -> str:
    said = set(senses(header)) - {Word.TASK, Word.CODE, Word.NUMBER}
    role = meaning(header).role
    if role is Role.PREDECESSORS or said == {Word.FROM} or squash(header) in ("de", "i"):
        return "before"
    if role is Role.SUCCESSORS or said == {Word.TO} or squash(header) == "j":
        return "after"
    return "task" if role is Role.ID else "pairs" if said == {Word.ARC} else ""
