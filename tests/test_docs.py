import re
import shlex
import shutil
from pathlib import Path

import pytest

import fasopt
from fasopt.cli.app import COMMANDS

ROOT = Path(__file__).parents[1]
PAGES = [*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md"), *ROOT.glob("reports/*.md")]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", text_of(page), re.DOTALL | re.MULTILINE)


def text_of(page):
    return (ROOT / page).read_text(encoding="utf-8")


def anchors(page):
    headings = re.findall(r"^#+ (.*)", text_of(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.fixture
def clone(tmp_path, monkeypatch):
    for folder in "instances", "docs":
        shutil.copytree(ROOT / folder, tmp_path / folder)
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_every_link_leads_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)# ]*)#?([^) ]*)\)", text_of(page)):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"


def test_every_page_is_in_the_readme_and_on_the_site():
    for page in ROOT.glob("docs/*.md"):
        assert f"(docs/{page.name})" in text_of("README.md")
        assert f"- docs/{page.name}" in text_of("mkdocs.yml")


def test_every_public_name_and_command_is_in_the_reference():
    words = set(re.findall(r"`(\w+)", text_of("docs/api.md")))
    assert set(fasopt.__all__) <= words
    commands = {name for names in COMMANDS.values() for name in names}
    assert commands == set(re.findall(r"^\| `(\w+)", text_of("docs/cli.md").split("##")[0], re.M))


@pytest.mark.parametrize(
    "page",
    ["README.md", "docs/api.md", "docs/rules.md", "docs/certificates.md", "docs/modelling.md"],
)
def test_the_python_examples_run(clone, page):
    names = {}
    for block in blocks(page, "python"):
        exec(block, names)
    assert names["result"].status == "optimal"


@pytest.mark.filterwarnings("ignore:.*non-interactive")
@pytest.mark.parametrize("page", ["docs/design.md", "docs/simulation.md", "docs/plots.md"])
def test_the_python_examples_of_designing_run(clone, page):
    names = {}
    for block in blocks(page, "python"):
        exec(block, names)
    assert (names.get("design") or names["outcome"].best).cost > 0


@pytest.mark.parametrize(
    "page",
    [
        "README.md",
        "docs/cli.md",
        "docs/choosing.md",
        "docs/certificates.md",
        "docs/modelling.md",
    ],
)
def test_the_commands_run(clone, cli, page):
    lines = "".join(blocks(page, "sh")).splitlines()
    commands = [shlex.split(line, comments=True) for line in lines if line.startswith("fasopt ")]
    assert commands
    for command in commands:
        brief = ["--alternatives", "0", "--time-limit", "2"] if "--simulate" in command else []
        assert cli(*command[1:], *brief).code == 0, command
