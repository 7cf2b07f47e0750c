"""The file of ``--rules``: TOML with ``[[rules]]`` tables, JSON, or a table."""

import re
import tomllib
from decimal import Decimal
from pathlib import PurePath
from typing import Any

from fasopt.errors import InputError
from fasopt.readers.cells.cell_grid import CellGrid
from fasopt.readers.cells.delimited import read_delimited
from fasopt.readers.cells.opening import open_input
from fasopt.readers.formats.problem_json import is_document, parse_json
from fasopt.readers.line_rules.rule_tables import add_rule_table
from fasopt.readers.log import Log, quote
from fasopt.readers.partial_problem import PartialProblem
from fasopt.readers.read_options import ReadOptions
from fasopt.serialisation import rule_from_dict


def add_rule_file(draft: PartialProblem, options: ReadOptions, log: Log) -> None:
    name = PurePath(log.file)
    with log.at():
        content = open_input(log.file, options.encoding, log)
        if not isinstance(content, str):
            assert not isinstance(content, CellGrid)
            for sheet in (sheet for sheet in content.names if not options.ignores(sheet)):
                if sheet in content.visible:
                    add_rule_table(content.grid(sheet), sheet, draft, options, log)
                else:
                    log.leave_out(f"hidden sheet {quote(sheet)}")
        elif name.suffix.lower() == ".toml" or re.search(r"(?m)^\s*(\[\[\w+|rules\s*=)", content):
            _add_entries(_parse_toml(content), _toml_places(content), draft, log)
        elif is_document(content) or content.strip() == "[]":
            _add_entries(parse_json(content), [], draft, log)
        else:
            add_rule_table(read_delimited(content), name.stem, draft, options, log)


def _parse_toml(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text, parse_float=Decimal)
    except (ValueError, RecursionError, ArithmeticError) as error:
        raise InputError(f"this is not valid TOML: {error}") from None


def _toml_places(text: str) -> list[int]:
    lines = enumerate(text.split("\n"), 1)
    return [number for number, line in lines if re.match(r"\s*\[\[\s*rules\s*\]\]", line)]


def _add_entries(content: Any, lines: list[int], draft: PartialProblem, log: Log) -> None:
    if isinstance(content, dict):
        for key in sorted(content.keys() - {"rules", "format"}):
            raise InputError(f'unknown key {quote(key)}; a file of rules holds only "rules"')
        if content.get("format", 1) not in (1, 2):
            raise InputError(f"this file has format {content['format']}. Upgrade fasopt")
        content = content.get("rules", [])
    if not isinstance(content, list):
        raise InputError('"rules" must be a list; in TOML, head each rule with [[rules]]')
    for index, entry in enumerate(content):
        place = f"rules[{index}]" + (f", line {lines[index]}" if len(lines) == len(content) else "")
        with log.at():
            try:
                rule = rule_from_dict(entry)
            except InputError as error:
                raise log.error(error.cause, place) from None
        draft.add_rule(rule, (log.file, place))
