"""Compare the MILP engines and the formulations on one suite. Writes reports/engines.md.

    python benchmarks/engines.py --jobs 2

Without a suite of your own, the instances are generated. They are small, for the sake of the
size-limited licences of Gurobi and CPLEX.
"""

import argparse
from dataclasses import replace
from pathlib import Path

from fasopt.campaigns import Campaign, Grid, bench
from fasopt.campaigns.campaign import performance_matrix
from fasopt.campaigns.descriptions import seconds, tally
from fasopt.campaigns.reporting.blocks import (
    Block,
    Bullets,
    Command,
    Paragraph,
    ReportTable,
    Section,
    TableRow,
)
from fasopt.campaigns.reporting.campaign_report import comparison_document
from fasopt.campaigns.reporting.report_files import save_document
from fasopt.cli.campaigns import campaign_progress, print_campaign
from fasopt.errors import FasoptError
from fasopt.solving import registry

# 12 instances × 22 entrants: about 2 minutes on two jobs, even if every run takes its second.
GRID = Grid(tasks=(20, 30, 40), task_size=(0.25, 0.4), tightness=(0, 1))
SOLVERS = (
    "milp",
    "milp:scip",
    "milp:cbc",
    "milp:gurobi",
    "milp:cplex",
    "milp:glpk",
    "cpsat",
    "didp",
    "remember",
)


def main() -> int:
    given = _arguments()
    missing = {name: why for name in given.solver or SOLVERS if (why := _unavailable(name))}
    sizes = [tasks for tasks in GRID.tasks if tasks <= given.most_tasks]
    with campaign_progress() as progress:
        campaign = bench(
            given.suite or replace(GRID, tasks=sizes),
            solvers=[name for name in given.solver or SOLVERS if name not in missing],
            formulations="all",
            time_limit=given.time_limit,
            jobs=given.jobs,
            out=given.runs,
            progress=progress,
        )
    print_campaign(campaign)
    document = comparison_document(campaign)
    first, *others = document.sections
    sections = [first, _crossed(campaign), *others, _making(given, missing)]
    title = f"Engines and formulations, at {given.time_limit:g} s each"
    print("Wrote", save_document(replace(document, title=title, sections=sections), given.report))
    return 0 if campaign.agree else 3


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("suite", type=Path, nargs="?", help="a suite file or a folder")
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--time-limit", type=float, default=1, help="seconds a run")
    parser.add_argument("--most-tasks", type=int, default=40, help="of a generated instance")
    parser.add_argument("--solver", action="append", help="repeats; by default, all that are here")
    parser.add_argument("--runs", type=Path, help="a folder to keep the rows in, and resume from")
    report = Path(__file__).parents[1] / "reports" / "engines.md"
    parser.add_argument("--report", type=Path, default=report)
    return parser.parse_args()


def _unavailable(name: str) -> str | None:
    try:
        registry.load(name)
    except FasoptError as error:
        return str(error)
    return None


def _crossed(campaign: Campaign) -> Section:
    cells: dict[str, dict[str, str]] = {}
    for label, score in performance_matrix(campaign).ranking():
        runs = campaign.entrants[label]
        text = f"{tally(score.proven * len(runs))} in {seconds(score.seconds)} s"
        if failed := sum(row.status.failed for row in runs):
            text += f" ({failed} failed)"
        cells.setdefault(runs[0].solver, {})[runs[0].options.formulation or "its own"] = text
    formulations = list(dict.fromkeys(name for own in cells.values() for name in own))
    rows: list[TableRow] = [
        [solver, *(own.get(name, "–") for name in formulations)] for solver, own in cells.items()
    ]
    caption = "Instances proven, and the mean time"
    table = ReportTable("engines", caption, ["solver", *formulations], rows)
    note = Paragraph(
        "The solver milp is HiGHS. Building the model counts as part of each run, and so does "
        "starting a process, which CPLEX and GLPK do for each. A model beyond the size of a "
        "licence counts as failed."
    )
    return Section("Each engine on each formulation", [table, note])


def _making(given: argparse.Namespace, missing: dict[str, str]) -> Section:
    words = ["python benchmarks/engines.py", *([given.suite.name] if given.suite else [])]
    words += [f"--jobs {given.jobs}", f"--time-limit {given.time_limit:g}"]
    words += [f"--most-tasks {given.most_tasks}"] if given.most_tasks < max(GRID.tasks) else []
    words += [f"--solver {solver}" for solver in given.solver or ()]
    blocks: list[Block] = [Command(" ".join(words))]
    if not given.suite:
        text = (
            f"The generated instances cross the sizes with task sizes of "
            f"{', '.join(map(str, GRID.task_size))} and staging tightnesses of "
            f"{', '.join(map(str, GRID.tightness))}. They are few and small, and the limit is "
            "short, so this says little about an engine's strength on long runs."
        )
        blocks.append(Paragraph(text))
    if missing:
        blocks.append(Bullets([f"{name} was not installed, and is left out." for name in missing]))
    return Section("How this was made", blocks)


if __name__ == "__main__":
    raise SystemExit(main())
