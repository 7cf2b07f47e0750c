"""The options that describe the line, and so apply to tasks from any format."""

from fractions import Fraction
from statistics import median_low

from fasopt.errors import InputError
from fasopt.readers.log import Log
from fasopt.readers.partial_problem import PartialProblem
from fasopt.readers.read_options import ReadOptions
from fasopt.readers.tables.task_times import unit_name
from fasopt.readers.words.quantities import Duration
from fasopt.rules import ProductLimit
from fasopt.wording import brief

_FAR_BELOW = 3  # a cycle time of a third of the middle task is seldom meant


def apply_line_options(draft: PartialProblem, options: ReadOptions, log: Log) -> None:
    if options.allowance:
        draft.scale_times(1 + options.allowance, options.round_times)
    if options.cycle_time is not None:
        draft.cycle_time = _in_task_unit(options.cycle_time, "the cycle time or period", draft)
    if options.duplicate is not None:
        draft.others["duplicate"] = options.duplicate
    for rule in () if isinstance(options.rules, str) else options.rules:
        draft.add_rule(rule, (log.file, f"the rule that {rule}"))
    if isinstance(limit := options.product_limit, Duration):
        draft.rules.append(ProductLimit(_in_task_unit(limit, "--product-limit", draft)))
    elif limit is not None:
        if draft.cycle_time is None:
            raise InputError("--product-limit is a share of the cycle time, so give --cycle-time")
        draft.rules.append(ProductLimit(limit * draft.cycle_time))
    if options.cycle_time is None or options.cycle_time.unit is None:
        _question_the_unit(draft, log)


def _in_task_unit(time: Duration, what: str, draft: PartialProblem) -> Fraction:
    if time.unit is None:
        return time.amount
    if draft.time_unit is None:
        raise InputError(
            f"{what} has a unit, but the task times have none. Give theirs, as in --time-unit s"
        )
    return time.amount * time.unit / draft.time_unit


def _question_the_unit(draft: PartialProblem, log: Log) -> None:
    if not draft.cycle_time or not draft.tasks:
        return
    middle = median_low(task.time for task in draft.tasks.values())
    if middle > _FAR_BELOW * draft.cycle_time:
        unit = unit_name(draft.time_unit)
        known = f"The tasks are in {unit}" if unit else "Give the tasks' unit as --time-unit"
        log.warn(
            f"the cycle time is {brief(draft.cycle_time)}, and most tasks take {brief(middle)} or "
            f"more. Are they in the same unit? {known}, and --cycle-time 1.5min or --period 7.5h "
            "is converted"
        )
