"""Choosing the template, and handing it the charts and the words."""

from functools import cache

import matplotlib.style
from jinja2 import Environment

from fasopt.describing import lines, studies
from fasopt.designing import Outcome
from fasopt.errors import CallError
from fasopt.pages import charts, verdicts
from fasopt.pages.design_verdicts import design_headline, design_verdicts
from fasopt.pages.html import environment
from fasopt.plots import equipment, style
from fasopt.result import Result
from fasopt.studies import Check, Frontier, Rebalancing
from fasopt.verifier import verify
from fasopt.wording import amount, brief, counted, rounded


def render(answer: Result | Frontier | Outcome) -> str:
    with matplotlib.style.context("default"):  # a user's dark theme must not reach a white page
        return _filled(answer)


def _filled(answer: Result | Frontier | Outcome) -> str:
    if isinstance(answer, Frontier):
        headline, verdict = verdicts.frontier_opening(answer)
        page = _templates().get_template("frontier.html")
        return page.render(frontier=answer, headline=headline, verdict=verdict)
    if isinstance(answer, Result):
        name, (headline, verdict) = _opening(answer)
        page = _templates().get_template(name)
        return page.render(result=answer, headline=headline, verdict=verdict)
    if not isinstance(answer, Outcome):
        given = f"a {type(answer).__name__}" + "; give its .result" * hasattr(answer, "result")
        raise CallError(f"write_page() needs a Result, a Frontier or an Outcome, not {given}")
    page, headline = _templates().get_template("design.html"), design_headline(answer)
    return page.render(outcome=answer, headline=headline, verdicts=design_verdicts(answer))


def _opening(result: Result) -> tuple[str, tuple[str, verdicts.Banner]]:
    """The template, the headline and the verdict."""
    if result.assignment and not (isinstance(result, Check) and result.violations):
        verify(result.problem, result.assignment)  # the page says so, whoever made the result
    if isinstance(result, Check):
        return "check.html", verdicts.check_opening(result)
    if isinstance(result, Rebalancing):
        return "rebalance.html", verdicts.rebalancing_opening(result)
    return "line.html", (verdicts.line_headline(result), verdicts.line_verdict(result))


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
        studies=studies,
        equipment=equipment,
        colour=style.colour,
        palette=style.PALETTE,
        positions=lambda problem: {task.id: index for index, task in enumerate(problem.tasks)},
    )
    return templates
