"""Whether each machine type has a line at all. Without one, no search for a design would end."""

from fasopt.balancing.one_line import of_one_line
from fasopt.balancing.solver_calls import NoLine
from fasopt.designing.type_lines import TypeLines
from fasopt.exact import show
from fasopt.result import Status
from fasopt.wording import counted


def obstacle(own: TypeLines, seconds: float) -> NoLine | None:
    """Why the type has no line, if none is found. It also settles its fewest stations.

    Enough copies of any line, however slow, meet any demand. So only rules and a limit on the lines
    can stand in the way.
    """
    balancer, calls, most = own.balancer, own.balancer.calls, own.kind.most_lines
    found = balancer.find_a_line(balancer.cache.work, seconds)
    if found.stations is None:
        refuted = found.lower_bound > balancer.cache.most_stations
        return calls.no_line(of_one_line(balancer.problem, None), refuted=refuted)
    if most is None:
        return None
    if own.kind.problem.duplicate:
        refuted = True
        # More lines allow fewer machines at a station, so each number has to be tried.
        for lines in range(most, 0, -1):
            if (duplicates := own.duplicated(lines).balancer).line is None:
                duplicates.minimise_machines(seconds, insist=lines == 1)
            if duplicates.line is not None:
                return None
            refuted &= duplicates.refuted
    elif (needed := balancer.fewest_lines(own.cycle_time)) > most:
        task = max(own.kind.problem.tasks, key=lambda task: task.time)
        why = "the product limit"
        if task.time > most * own.cycle_time:
            why = f"task {task.id}, which takes {show(task.time)},"
        advice = 'raise most_lines, or give duplicate = "needed"'
        reason = f"{why} needs {needed:,} lines at this demand, and most_lines is {most}; {advice}"
        return NoLine(Status.INFEASIBLE, reason)
    else:
        found = balancer.for_lines(most).find_a_line(
            most * own.cycle_time // balancer.unit, seconds
        )
        if found.stations is not None:
            return None
        refuted = found.lower_bound > balancer.cache.most_stations
    why_not = calls.no_line(own.problem_of(most), refuted=refuted)
    return why_not._replace(reason=f"with at most {counted(most, 'line')}, {why_not.reason}")
