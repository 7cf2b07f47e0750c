"""How much a file may hold. The limit on tasks is ``fasopt.problem.MOST_TASKS``."""

from fasopt.errors import InputError
from fasopt.problem import MOST_TASKS

MOST_ARCS = 1_000_000
MOST_RULES = 200_000
MOST_FILE_BYTES = 50 * 10**6
MOST_UNPACKED_BYTES = 100 * 10**6
MOST_ROWS = 50_000
MOST_COLUMNS = 16_384
MOST_CELLS = 3_000_000
MOST_DECIMALS = 9
LARGEST_NUMBER = 10**14


def check_task_count(count: int) -> None:
    if count > MOST_TASKS:
        raise InputError(f"there are {count:,} tasks; the limit is {MOST_TASKS:,}")


def check_table_size(rows: int, columns: int, cells: int, most_rows: int = MOST_ROWS) -> None:
    """Called as a table grows, so that a huge one is refused before it has all been read."""
    if rows > most_rows:
        raise InputError(
            f"there are more than {most_rows:,} rows, which is the limit "
            f"(and a problem has at most {MOST_TASKS:,} tasks)"
        )
    if columns > MOST_COLUMNS:
        raise InputError(f"a row has {columns:,} cells; the limit is {MOST_COLUMNS:,}")
    if cells > MOST_CELLS:
        raise InputError(f"there are more than {MOST_CELLS:,} cells, which is the limit")
