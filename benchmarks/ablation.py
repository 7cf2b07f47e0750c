"""What each of FABLE's rules is worth on Talbot's 64 problems. Writes reports/ablation.md.

    python benchmarks/ablation.py --data FOLDER

FOLDER holds the classic graphs; without it, those of ``fasopt reproduce --download`` are used.
Everything is counted in nodes, so the report is the same on any machine.
"""

import argparse
import math
from collections.abc import Collection, Sequence
from pathlib import Path

from fasopt.campaigns.reporting.blocks import (
    Block,
    Command,
    Document,
    NumberCell,
    Paragraph,
    ReportTable,
    Section,
    TableRow,
    whole,
)
from fasopt.campaigns.reporting.report_files import save_document
from fasopt.cli.terminal import working
from fasopt.errors import FasoptError, VerificationError
from fasopt.problem import Problem
from fasopt.reproduction.graphs import CREDIT, cache_folder, find_graphs
from fasopt.reproduction.published import TALBOT
from fasopt.reproduction.tables_1_and_2 import talbot_problems
from fasopt.result import Result, Status
from fasopt.solving.questions import solve
from fasopt_solvers.fable.settings import RULES

PREPARATIONS = ("renumbering", "incrementing")
HEADERS = ("rule", "its cuts", "proven without", "nodes without", "proven alone", "nodes alone")
_BINDING = Paragraph(
    "Each problem has R = ⌈tasks / ⌈work / C⌉⌉, the least staging capacity at which space asks for "
    "no more stations than time does."
)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--data", type=Path, help="the folder of the classic graphs")
    parser.add_argument("--nodes", type=int, default=1_000_000, help="the limit for each run")
    report = Path(__file__).parents[1] / "reports" / "ablation.md"
    parser.add_argument("--report", type=Path, default=report)
    given = parser.parse_args()
    try:
        problems = talbot_problems(find_graphs(given.data or cache_folder(), TALBOT))
        print("Wrote", save_document(ablation(problems, given.nodes), given.report))
    except FasoptError as error:
        parser.exit(2, f"error: {error}\n")


def ablation(problems: Sequence[Problem], nodes: int) -> Document:
    binding = [problem.replace(staging=_binding_staging(problem)) for problem in problems]
    lead = (
        f"FABLE on {len(problems)} problems, stopped at {nodes:,} nodes each. A rule's cuts are "
        "counted with all rules on; a node that several would cut goes to the first one asked. "
        "Without a rule, all the others are on. Alone, none of the other seven is. Nodes are "
        "totals, in which an unproven run counts only up to the limit."
    )
    making: list[Block] = [
        Command(f"python benchmarks/ablation.py --data FOLDER --nodes {nodes}"),
        Paragraph(
            "A bound that is off is off at the root too. Counts of nodes do not depend on the "
            f"machine. The problems are Talbot's; their graphs were {CREDIT}."
        ),
    ]
    sections = [
        Section("With a staging limit that binds", [_BINDING, _table("binding", binding, nodes)]),
        Section("With no staging limit", [_table("unlimited", problems, nodes)]),
        Section("How this was made", making),
    ]
    return Document("What each of FABLE's rules is worth", lead, sections)


def _binding_staging(problem: Problem) -> int:
    assert problem.cycle_time is not None
    return math.ceil(len(problem.tasks) / math.ceil(problem.total_time / problem.cycle_time))


def _table(name: str, problems: Sequence[Problem], nodes: int) -> ReportTable:
    full = _run(problems, (), nodes)

    def score(off: Collection[str]) -> list[NumberCell]:
        results = _run(problems, off, nodes)
        _check_agreement(full, results)
        return _score(results)

    blank = whole(None)
    rows: list[TableRow] = []
    for rule in RULES:
        cuts = sum(result.statistics[f"cut_{rule}"] for result in full)
        rows.append([rule, whole(cuts), *score([rule]), *score(RULES.keys() - {rule})])
    rows.append(["all eight", blank, *score(RULES), *_score(full)])
    rows += [[step, blank, *score([step]), blank, blank] for step in PREPARATIONS]
    proven, total = _score(full)
    caption = f"With all rules on, {proven} of {len(full)} are proven, in {total} nodes"
    return ReportTable(name, caption, HEADERS, rows)


def _run(problems: Sequence[Problem], off: Collection[str], nodes: int) -> list[Result]:
    settings = {"node_limit": nodes} | dict.fromkeys(off, False)
    with working(f"off: {', '.join(sorted(off)) or 'nothing'}"):
        return [solve(problem, solver="fable", settings=settings) for problem in problems]


def _score(results: Sequence[Result]) -> list[NumberCell]:
    proven = sum(result.status is Status.OPTIMAL for result in results)
    return [whole(proven), whole(sum(result.statistics["nodes"] for result in results))]


def _check_agreement(firsts: Sequence[Result], seconds: Sequence[Result]) -> None:
    for pair in zip(firsts, seconds, strict=True):
        if max(r.lower_bound or 0 for r in pair) > min(r.stations or math.inf for r in pair):
            raise VerificationError(f"two sets of rules disagree on {pair[0].problem}")


if __name__ == "__main__":
    main()
