"""Every snippet of the course is run. ``python docs/course/build.py`` renews what is stale."""

import json
import re
import runpy
import shutil
from pathlib import Path
from types import SimpleNamespace

import pytest

FOLDER = Path(__file__).parents[2] / "docs" / "course"
build = SimpleNamespace(**runpy.run_path(FOLDER / "build.py"))
each_lesson = pytest.mark.parametrize("path", build.lessons(), ids=lambda path: path.stem)


@each_lesson
def test_a_lesson_prints_what_it_shows_and_draws_its_pictures(path, tmp_path):
    lesson = path.read_text(encoding="utf-8")
    shutil.copy(FOLDER / "lamp.csv", tmp_path)
    assert build.run(lesson, tmp_path) == lesson
    pictures = re.findall(r"!\[.+\]\((.+)\)", lesson)
    assert pictures
    assert all((folder / name).is_file() for name in pictures for folder in (tmp_path, FOLDER))


@each_lesson
def test_a_notebook_holds_its_lessons_code_and_ends_in_a_check(path):
    lesson = path.read_text(encoding="utf-8")
    stored = path.with_suffix(".ipynb").read_text(encoding="utf-8")
    assert stored == build.notebook(lesson)
    cells = [cell for cell in json.loads(stored)["cells"] if cell["cell_type"] == "code"]
    *_, answer, solution, check = cells
    snippets = re.findall(r"```python\n(.*?)\n```", lesson, re.DOTALL)
    assert ["".join(cell["source"]) for cell in cells if cell is not answer] == snippets
    assert solution["metadata"]["jupyter"]["source_hidden"]
    assert "assert" in "".join(check["source"])


def test_stale_output_is_noticed(tmp_path):
    lesson = "```python\nprint(6 * 7)\n```\n\n```text\n41\n```\n"
    assert build.run(lesson, tmp_path) == lesson.replace("41", "42")


@pytest.mark.parametrize("page", ["fable.md", "levelling.md", "adding-a-backend.md"])
def test_the_snippets_of_the_guides_run(page):
    guide = (FOLDER.parent / page).read_text(encoding="utf-8")
    assert "```python" in build.run(guide, FOLDER.parents[1])
