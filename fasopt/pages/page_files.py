"""``write_page``: a result or a design as one HTML file."""

from pathlib import Path
from typing import TYPE_CHECKING

from fasopt.api import public
from fasopt.errors import InputError
from fasopt.files import StrPath, write_atomically
from fasopt.result import Result

if TYPE_CHECKING:
    from fasopt.designing import Outcome
    from fasopt.studies import Frontier


@public
def write_page(answer: "Result | Frontier | Outcome", path: StrPath) -> Path:
    """Write a line or a design as one HTML page that needs no other file.

    Args:
        answer: What ``solve``, ``level``, ``check``, ``rebalance``, ``frontier`` or ``design``
            returned.
        path: The file to write, whose name must end in .html.

    Returns:
        The file's path.

    Examples:
        >>> tasks = [fasopt.Task("base", 4), fasopt.Task("arm", 3), fasopt.Task("bulb", 1)]
        >>> lamp = fasopt.Problem(tasks, [("base", "arm"), ("arm", "bulb")], cycle_time=7)
        >>> result = fasopt.solve(lamp)
        >>> fasopt.write_page(result, "lamp.html").name
        'lamp.html'
    """
    check_page_path(path)
    from fasopt.pages.rendering import render  # Matplotlib is slow to load: only when it is needed

    # A file name that is not valid Unicode must not cost the user their page.
    return write_atomically(path, render(answer).encode(errors="replace"))


def check_page_path(path: StrPath) -> None:
    """Refuse a name that a slip could give, such as the task table's. Call it before solving."""
    if Path(path).suffix.lower() not in (".html", ".htm"):
        raise InputError("a page's name must end in .html", file=path)
    if Path(path).is_dir():
        raise InputError("cannot be written: it is a folder", file=path)
