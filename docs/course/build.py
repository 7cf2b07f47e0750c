"""Run the lessons, and renew their printed output, their pictures and their notebooks.

    python docs/course/build.py

A lesson's Markdown is the only source. A ``text`` block after a ``python`` block is what that
block prints, and an exercise's solution stands between <details> tags.
"""

import contextlib
import io
import json
import re
from pathlib import Path
from typing import Any

from fasopt.files import write_atomically

FOLDER = Path(__file__).parent
_SNIPPET = re.compile(r"^```python\n(.*?)^```\n(?:\n```text\n.*?^```\n)?", re.DOTALL | re.MULTILINE)
_OPENING, _CLOSING = "<details><summary>Solution</summary>", "</details>"


def lessons() -> list[Path]:
    return sorted(FOLDER.glob("[0-9]-*.md"))


def run(lesson: str, folder: Path) -> str:
    """The lesson with what its snippets print now, when run in order in ``folder``."""
    names: dict[str, Any] = {}

    def renew(snippet: re.Match[str]) -> str:
        with contextlib.chdir(folder), contextlib.redirect_stdout(io.StringIO()) as printed:
            exec(snippet[1], names)
        output = f"\n```text\n{printed.getvalue()}```\n" if printed.getvalue() else ""
        return f"```python\n{snippet[1]}```\n{output}"

    return _SNIPPET.sub(renew, lesson)


def notebook(lesson: str) -> str:
    """The lesson as a Jupyter notebook, with room for an answer and the solution folded away."""
    cells = []
    pieces = _SNIPPET.split(lesson)  # prose and code by turns
    for prose, code in zip(pieces[::2], [*pieces[1::2], ""], strict=True):
        solution = _OPENING in prose
        prose = prose.replace(_OPENING, "").replace(_CLOSING, "")
        cells.append(_cell("markdown", re.sub(r"(\]\(\d-[\w-]+)\.md\)", r"\1.ipynb)", prose)))
        if solution:
            cells.append(_cell("code", "# Your answer. The folded cell below holds a solution."))
        cells.append(_cell("code", code, folded=solution))
    kept = [cell | {"id": f"cell-{index}"} for index, cell in enumerate(cells) if cell["source"]]
    kernel = {"display_name": "Python 3", "language": "python", "name": "python3"}
    content = {"cells": kept, "metadata": {"kernelspec": kernel}}
    return json.dumps(content | {"nbformat": 4, "nbformat_minor": 5}, indent=1) + "\n"


def _cell(kind: str, source: str, *, folded: bool = False) -> dict[str, Any]:
    metadata = {"jupyter": {"source_hidden": True}} if folded else {}
    cell = {"cell_type": kind, "metadata": metadata, "source": source.strip().splitlines(True)}
    return cell | {"execution_count": None, "outputs": []} if kind == "code" else cell


def main() -> None:
    for path in lessons():
        lesson = run(path.read_text(encoding="utf-8"), FOLDER)
        write_atomically(path, lesson)
        print("Wrote", write_atomically(path.with_suffix(".ipynb"), notebook(lesson)))


if __name__ == "__main__":
    main()
