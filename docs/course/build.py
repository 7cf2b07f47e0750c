"""Run the lessons, and renew their printed output, their pictures and their notebooks.

    python docs/course/build.py

A lesson's Markdown is the only source. A ``text`` block after a ``python`` block is what that
block prints, and an exercise's solution stands between <details> tags.
"""

import contextlib
import io
import json
import re
import sys
from pathlib import Path
from typing import Any
from unittest import mock

from fasopt.files import write_atomically

FOLDER = Path(__file__).parent
_SNIPPET = re.compile(r"^```python\n(.*?)^```\n(?:\n```text\n.*?^```\n)?", re.DOTALL | re.MULTILINE)
_OPENING = "<details><summary>Solution</summary>"
_SOLUTION = re.compile(f"({_OPENING}.*?</details>)", re.DOTALL)
_BLANK = "answer = ...  # yours"


def lessons() -> list[Path]:
    return sorted(FOLDER.glob("[0-9]-*.md"))


def run(lesson: str, folder: Path) -> str:
    """The lesson with what its snippets print now, when run in order in ``folder``.

    Of a solution's names only ``answer`` lives on, since a reader may never run it.
    """
    names: dict[str, Any] = {}

    def renew(snippet: re.Match[str]) -> str:
        is_solution = lesson[: snippet.start()].rstrip().endswith(_OPENING)
        scope = dict(names) if is_solution else names
        with contextlib.chdir(folder), contextlib.redirect_stdout(io.StringIO()) as printed:
            exec(snippet[1], scope)
        if is_solution:
            names["answer"] = scope["answer"]
        shown = printed.getvalue().removeprefix("Right.\n")  # which the reader has yet to earn
        return f"```python\n{snippet[1]}```\n" + (f"\n```text\n{shown}```\n" if shown else "")

    with mock.patch.object(sys, "path", [str(FOLDER), *sys.path]):
        return _SNIPPET.sub(renew, lesson)


def notebook(lesson: str) -> str:
    """The lesson as a Jupyter notebook. A solution is folded text there, which cannot be run."""
    cells = []
    lesson = re.sub(r"(\]\(\d-[\w-]+)\.md\)", r"\1.ipynb)", lesson)
    for number, part in enumerate(_SOLUTION.split(lesson)):
        if number % 2:
            cells += [_cell("code", _BLANK), _cell("markdown", part)]
        else:
            pieces = enumerate(_SNIPPET.split(part))  # prose and code by turns
            cells += [_cell("code" if index % 2 else "markdown", piece) for index, piece in pieces]
    kept = [cell | {"id": f"cell-{index}"} for index, cell in enumerate(cells) if cell["source"]]
    kernel = {"display_name": "Python 3", "language": "python", "name": "python3"}
    content = {"cells": kept, "metadata": {"kernelspec": kernel}}
    return json.dumps(content | {"nbformat": 4, "nbformat_minor": 5}, indent=1) + "\n"


def _cell(kind: str, source: str) -> dict[str, Any]:
    cell = {"cell_type": kind, "metadata": {}, "source": source.strip().splitlines(True)}
    return cell | {"execution_count": None, "outputs": []} if kind == "code" else cell


def main() -> None:
    for path in lessons():
        lesson = run(path.read_text(encoding="utf-8"), FOLDER)
        write_atomically(path, lesson)
        print("Wrote", write_atomically(path.with_suffix(".ipynb"), notebook(lesson)))


if __name__ == "__main__":
    main()
