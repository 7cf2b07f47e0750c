"""MkDocs hooks that make a site of pages which are written to be read in the repository."""

import html
import os
import re
import subprocess
import sys
from functools import cache
from pathlib import Path

from latex2mathml.converter import convert
from mkdocs.structure.files import File, Files, InclusionLevel

import fasopt
from fasopt.cli.app import COMMANDS

ROOT = Path(__file__).parents[2]
# What the pages link to outside docs/.
BESIDE = (
    "README.md",
    "CONTRIBUTING.md",
    "LICENSE",
    "CITATION.cff",
    "reports/**/*.*",
    "instances/**/*.*",
    "examples/fasopt-dp/*.*",
    "fasopt/certificates/checker.py",
)
# Each page of the API reference, with the parts of fasopt whose public names it holds.
REFERENCE = {
    "problems": ("Problems and reading", "problem readers generator"),
    "rules": ("Rules", "rules"),
    "solving": ("Solving and checking", "solving result balancing studies verifier certificates"),
    "designing": ("Designing and simulating", "designing queueing simulation"),
    "models": ("Models and explanations", "modelling teaching tracing"),
    "campaigns": ("Campaigns", "campaigns reproduction"),
    "output": ("Files, reports and charts", "writers pages plots"),
    "backends": ("Writing a backend", "backend testing"),
    "errors": ("Errors", "errors"),
}


def on_files(files, config):
    """Give each file its path in the repository, so that no link needs rewriting."""
    theme = [file for file in files if file.src_dir != config.docs_dir]
    paths = [f"docs/{file.src_uri}" for file in files if file.src_dir == config.docs_dir]
    paths += [path.relative_to(ROOT).as_posix() for glob in BESIDE for path in ROOT.glob(glob)]
    ours = [File(path, str(ROOT), config.site_dir, config.use_directory_urls) for path in paths]
    for file in ours:
        if "__pycache__" in file.src_uri:
            file.inclusion = InclusionLevel.EXCLUDED
        elif not file.src_uri.startswith("docs/"):
            file.inclusion = InclusionLevel.NOT_IN_NAV
    reference = [
        File.generated(config, f"docs/api/{page}.md", content=text)
        for page, text in _reference().items()
    ]
    options = File.generated(config, "docs/options.md", content=_options())
    return Files([*theme, *ours, *reference, options])


@cache
def _options():
    """What ``--help`` prints for each command."""
    text = "# Every option\n"
    for name in (name for names in COMMANDS.values() for name in names):
        command = [sys.executable, "-m", "fasopt", name, "--help"]
        environment = os.environ | {"COLUMNS": "86", "PYTHONUTF8": "1"}
        printed = subprocess.check_output(command, encoding="utf-8", env=environment)
        plain = re.sub(r"\x1b\[[\d;]*m", "", printed)
        text += f"\n## {name}\n\n```text\n{plain.strip()}\n```\n"
    return text


def _reference():
    """The text of each page. A public name that has no page stops the build."""
    names = {part: [] for _, parts in REFERENCE.values() for part in parts.split()}
    for name in sorted(fasopt.__all__, key=lambda name: (not name.islower(), name)):
        value = getattr(fasopt, name)
        part = getattr(value, "__module__", value.__name__).split(".")[1]
        names[part] += [f"{name}.{inner}" for inner in getattr(value, "__all__", ())] or [name]
    return {
        page: f"# {title}\n\n"
        + "\n".join(_entry(name) for part in parts.split() for name in names[part])
        for page, (title, parts) in REFERENCE.items()
    }


def _entry(name):
    """Elsewhere a class's docstring lists its fields, and an entry for each would repeat them."""
    in_full = name.startswith("backend.") or name in ("Status", "Objective")
    return f"::: fasopt.{name}\n    options: {{show_if_no_docstring: {in_full}}}\n"


def on_page_markdown(markdown, page, **_):
    """Allow for two things that GitHub has: links to folders, and Markdown in a folded block."""
    folder = (ROOT / page.file.src_uri).parent
    markdown = re.sub(
        r"\[([^]]+)\]\(([^)]+)\)",
        lambda link: link[1] if (folder / link[2]).is_dir() else link[0],
        markdown,
    )
    return markdown.replace("<details>", "<details markdown>")


def on_page_content(content, **_):
    """Set formulas as MathML, which browsers show without a script."""

    def mathml(match):
        display = "block" if match[1] == "div" else "inline"
        return convert(html.unescape(match[2]), display=display)

    formula = r'<(span|div) class="arithmatex">\\[(\[](.*?)\\[)\]]</\1>'
    return re.sub(formula, mathml, content, flags=re.DOTALL)
