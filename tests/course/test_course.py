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
def test_a_notebook_holds_its_lessons_code_but_runs_no_solution(path):
    lesson = path.read_text(encoding="utf-8")
    stored = path.with_suffix(".ipynb").read_text(encoding="utf-8")
    assert stored == build.notebook(lesson)
    cells = json.loads(stored)["cells"]
    code = ["".join(cell["source"]) for cell in cells if cell["cell_type"] == "code"]
    blank = "answer = ...  # yours"
    unsolved = re.sub("<details>.*?</details>", f"```python\n{blank}\n```", lesson, flags=re.DOTALL)
    assert code == re.findall(r"```python\n(.*?)\n```", unsolved, re.DOTALL)
    assert code[-6::2] == [blank] * 3
    for number, cell in enumerate(code[-5::2], 1):
        assert f'check("{path.name[0]}.{number}", answer' in cell


def test_a_check_refuses_a_wrong_answer_and_a_missing_one():
    check = runpy.run_path(FOLDER / "checks.py")["check"]
    check("7.3", 285.0)
    for wrong in 1, 284, 286, "285 or so", {285, 286}, None, ...:
        with pytest.raises(AssertionError, match="answer"):
            check("7.3", wrong)


def test_stale_output_is_noticed(tmp_path):
    lesson = "```python\nprint(6 * 7)\n```\n\n```text\n41\n```\n"
    assert build.run(lesson, tmp_path) == lesson.replace("41", "42")


@pytest.mark.parametrize("page", ["fable.md", "levelling.md", "adding-a-backend.md"])
def test_the_snippets_of_the_guides_run(page):
    guide = (FOLDER.parent / page).read_text(encoding="utf-8")
    assert "```python" in build.run(guide, FOLDER.parents[1])
