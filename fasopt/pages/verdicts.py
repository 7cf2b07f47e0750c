"""The first words of a line's page: the answer, and how much of it is proven."""

from typing import NamedTuple

from fasopt.describing import lines, studies
from fasopt.result import Objective, Result, Status
from fasopt.studies import Check, Frontier, Rebalancing
from fasopt.wording import amount, brief, counted


class Banner(NamedTuple):
    tone: str  # a class of the style sheet: good, open, bad or plain
    claim: str
    grounds: str


def line_headline(result: Result) -> str:
    if result.stations is None or result.cycle_time is None:
        return "No line is possible" if result.status is Status.INFEASIBLE else "No line was found"
    stations, cycle_time = lines.size(result), brief(result.cycle_time)
    if result.objective is Objective.CYCLE_TIME:
        return f"A cycle time of {cycle_time} on {stations}"
    return f"{stations} at a cycle time of {cycle_time}"


def line_verdict(result: Result) -> Banner:
    caveat = lines.caveat(result)
    if result.conflict:
        return Banner("bad", "Proven impossible.", "No line keeps all the rules and limits below.")
    if not result.line:
        tone, claim, grounds = without_answer(result.status, result.reason, "line")
        return Banner(tone, claim, f"{grounds} {caveat or ''}")
    if result.status is Status.OPTIMAL and caveat:
        return Banner("good", "Optimal under added constraints.", f"{lines.bound(result)} {caveat}")
    if result.status is Status.OPTIMAL:
        grounds = _NOTHING_BETTER[result.objective].format(lines.unit(result.problem))
        return Banner("good", "Proven optimal.", grounds)
    stopped = f" The search stopped early: {result.reason}." if result.reason else ""
    room = f"{lines.bound(result)} {caveat}" if caveat else _room_left(result)
    grounds = f"This line is valid, but a better one may exist. {room}{stopped}"
    return Banner("open", "Not proven optimal.", grounds)


_NOTHING_BETTER = {
    Objective.STATIONS: "No line does this work with fewer stations.",
    Objective.MACHINES: "No line does this work with fewer machines.",
    Objective.CYCLE_TIME: "No line with this many {}s has a shorter cycle time.",
    Objective.DEVIATION: "No line with this many {}s has more even loads at this cycle time.",
    Objective.MOVES: "No valid line with this many {}s takes fewer moves.",
}


def _room_left(result: Result) -> str:
    bound = result.lower_bound or 0
    saving = (result.value or 0) - bound
    if result.objective is Objective.CYCLE_TIME:
        return f"The cycle time cannot be below {amount(bound)}."
    if result.objective is Objective.DEVIATION:
        return f"The loads' total deviation from their mean cannot be below {amount(bound)}."
    needed = counted(int(bound), result.objective.removesuffix("s"))
    return f"Any line needs at least {needed}, so at most {amount(saving)} could be saved."


def check_opening(check: Check) -> tuple[str, Banner]:
    headline = f"{lines.size(check)} with a bottleneck of {brief(check.pace)}"
    return headline, Banner("good" if check.valid else "bad", *studies.check_verdict(check))


def rebalancing_opening(change: Rebalancing) -> tuple[str, Banner]:
    if not change.line:
        return line_headline(change), line_verdict(change)
    headline = studies.rebalancing_headline(change).capitalize()
    grounds = studies.rebalancing_grounds(change)
    if change.status is Status.OPTIMAL:
        return headline, Banner("good", "Proven optimal.", grounds)
    grounds = f"This line is valid, but a better one may exist. {grounds}"
    return headline, Banner("open", "Not proven optimal.", grounds)


def frontier_opening(frontier: Frontier) -> tuple[str, Banner]:
    if frontier.best is None:
        longest = frontier.lines[max(frontier.lines)]
        return line_headline(longest), line_verdict(longest)
    best, grounds = studies.frontier_best(frontier), studies.frontier_grounds(frontier)
    if frontier.proven:
        return f"Most efficient: {best}", Banner("good", "Proven.", grounds)
    return f"Most efficient found: {best}", Banner("open", "Not proven.", grounds)


def without_answer(status: Status, reason: str | None, noun: str) -> Banner:
    because = f": {reason}" if reason else ""
    if status is Status.INFEASIBLE:
        return Banner("bad", "Proven impossible.", f"No {noun} keeps all the limits{because}.")
    grounds = f"The search stopped before it found a {noun}{because}. One may still exist."
    return Banner("open", "Nothing is proven.", grounds)
