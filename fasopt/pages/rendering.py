"""Choosing the template, and handing it the charts and the words."""

from functools import cache

import matplotlib.style
from jinja2 import Environment

from fasopt.describing import lines
from fasopt.designing import Outcome
from fasopt.pages import charts, verdicts
from fasopt.pages.design_verdicts import design_headline, design_verdicts
from fasopt.pages.html import environment
from fasopt.plots import equipment, style
from fasopt.result import Result
from fasopt.verifier import verify
from fasopt.wording import amount, brief, counted, rounded


def render(answer: Result | Outcome) -> str:
    with matplotlib.style.context("default"):  # a user's dark theme must not reach a white page
        return _filled(answer)


def _filled(answer: Result | Outcome) -> str:
    if isinstance(answer, Result):
        if answer.assignment:  # the page says that it was checked, whoever made the result
            verify(answer.problem, answer.assignment)
        page = _templates().get_template("line.html")
        headline, verdict = verdicts.line_headline(answer), verdicts.line_verdict(answer)
        return page.render(result=answer, headline=headline, verdict=verdict)
    if not isinstance(answer, Outcome):
        raise TypeError(f"a page shows what solve or design returns, not {type(answer).__name__}")
    page, headline = _templates().get_template("design.html"), design_headline(answer)
    return page.render(outcome=answer, headline=headline, verdicts=design_verdicts(answer))


@cache
def _templates() -> Environment:
    templates = environment()
    templates.filters.update(
        amount=amount,
        brief=brief,
        counted=counted,
        rounded=rounded,
        percent=lambda share: f"{float(share):.1%}",
    )
    templates.globals.update(
        charts=charts,
        lines=lines,
        equipment=equipment,
        colour=style.colour,
        palette=style.PALETTE,
        positions=lambda problem: {task.id: index for index, task in enumerate(problem.tasks)},
    )
    return templates
