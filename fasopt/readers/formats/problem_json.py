"""Our own JSON format, which holds everything in a Problem."""

import json
import re
from collections import Counter
from decimal import Decimal
from fractions import Fraction
from typing import Any

from fasopt.errors import InputError
from fasopt.exact import positive
from fasopt.problem import stations_by_task
from fasopt.readers.formats.foreign import WAY_IN
from fasopt.readers.log import Log, quote, quote_all
from fasopt.readers.partial_problem import PartialProblem
from fasopt.readers.read_options import ReadOptions
from fasopt.readers.size_limits import check_task_count
from fasopt.readers.words.ids import Ids
from fasopt.readers.words.quantities import settle
from fasopt.serialisation import Rounding, problem_arguments

FORMAT = 2


def is_document(text: str) -> bool:
    opens = re.match(r'\s*(\{\s*("|\}|$)|\[\s*[\[{])', text)
    return bool(opens or re.search(r'"format" *:', text[:1000]))


def read_document(text: str, options: ReadOptions, log: Log) -> PartialProblem:
    log.layout.format = "json"
    content = parse_json(text)
    _check_version(content)
    for key in "format", *filter(options.ignores, ("rules", "current", "duplicate")):
        content.pop(key, None)
    if isinstance(tasks := content.get("tasks"), list):
        check_task_count(len(tasks))
    arguments = problem_arguments(content, _rounding(options.round_times))
    draft = PartialProblem(states_arcs="precedences" in content)
    for index, task in enumerate(arguments.pop("tasks")):
        draft.add_task(task, (log.file, f"tasks[{index}]"))
    ids = Ids(draft.tasks)
    for index, (before, after) in enumerate(arguments.pop("precedences", ())):
        with log.at(place := f"precedences[{index}]"):
            draft.add_arc(ids.require(before), ids.require(after), (log.file, place))
    draft.products = list(arguments.pop("products", ()))
    for index, product in enumerate(draft.products):
        if len(product.times) != len(draft.tasks):
            cause = f"there are {len(product.times)} times for {len(draft.tasks)} tasks"
            raise log.error(cause, f"products[{index}]")
    draft.cycle_time, draft.staging = (
        None if (limit := arguments.pop(key, None)) is None else positive(limit, key)
        for key in ("cycle_time", "staging")
    )
    for index, rule in enumerate(arguments.pop("rules", ())):
        draft.add_rule(rule, (log.file, f"rules[{index}]"))
    if (current := arguments.pop("current", None)) is not None:
        with log.at("current"):
            draft.current = {ids.require(task): n for task, n in stations_by_task(current).items()}
    draft.others = arguments
    return draft


def parse_json(text: str) -> Any:
    try:
        return json.loads(text, parse_float=Decimal, object_pairs_hook=_object)
    except InputError:
        raise
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"this is not valid JSON: {error.msg}", place=place) from None
    except (RecursionError, ValueError, ArithmeticError):
        raise InputError("this JSON is nested too deeply, or has a number too long") from None


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    content = dict(pairs)
    if len(content) < len(pairs):
        [(key, _)] = Counter(key for key, _ in pairs).most_common(1)
        raise InputError(f"the key {quote(key)} is repeated")
    return content


def _check_version(content: Any) -> None:
    version = content.get("format") if isinstance(content, dict) else None
    if not (whole := re.fullmatch(r"([1-9][0-9]{0,5})(\.0)?", str(version))):
        keys = f", with the keys {quote_all(list(content))}" if isinstance(content, dict) else ""
        raise InputError(
            f"this is JSON data of some other program{keys}; it is not a fasopt problem, which has "
            f'"format" and "tasks". {WAY_IN}'
        )
    if int(whole[1]) > FORMAT:
        raise InputError(
            f"this file has format {version}, and this fasopt reads up to format {FORMAT}. "
            "Upgrade fasopt"
        )
    if "assignment" in content:
        raise InputError("this is a result, not a problem")


def _rounding(decimals: int | None) -> Rounding:
    def rounded(key: str, written: object, number: Fraction) -> Fraction:
        wanted = decimals if key == "time" else None
        return number if "/" in str(written) and wanted is None else settle(number, wanted)

    return rounded
