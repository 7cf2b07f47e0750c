"""Compare the backends from 20 to 1,000 tasks, and measure the evidence for ``recommend``.

    python benchmarks/backends.py --jobs 2

One campaign gives both reports/backends.md and the table that ships with fasopt. A second, on
other sizes and seeds, tries the table on instances that it has not seen.
"""

import argparse
import tempfile
from dataclasses import replace
from pathlib import Path

from fasopt.campaigns import Campaign, Grid, bench
from fasopt.campaigns.campaign import performance_matrix
from fasopt.campaigns.descriptions import percent, seconds, tally
from fasopt.campaigns.evidence import SHIPPED, Evidence, HeldOutTest
from fasopt.campaigns.performance import VIRTUAL_BEST
from fasopt.campaigns.planning import single_backends
from fasopt.campaigns.reporting.blocks import (
    Block,
    Command,
    NumberCell,
    Paragraph,
    ReportTable,
    Section,
    TableRow,
)
from fasopt.campaigns.reporting.campaign_report import comparison_document
from fasopt.campaigns.reporting.report_files import save_document
from fasopt.cli.campaigns import campaign_progress, print_campaign

# 60 × 5 + 32 × 4 runs: under 8 minutes on two jobs, even if every run takes its 2 seconds.
FITTED = Grid(
    tasks=(20, 50, 100, 300, 1000), task_size=(0.1, 0.25, 0.45), tightness=(0, 0.7, 1, 1.4)
)
HELD_OUT = Grid(
    tasks=(30, 70, 200, 700), task_size=(0.15, 0.4), tightness=(0, 0.85, 1, 1.2), seed=1
)


def main() -> int:
    given = _arguments()
    singles = given.solver or single_backends()
    with tempfile.TemporaryDirectory() as scratch:
        runs = given.runs or Path(scratch)
        mixed = [] if given.solver else ["auto"]
        fitted = _run(FITTED, [*singles, *mixed], runs / "fitted", given)
        held_out = _run(HELD_OUT, singles, runs / "held-out", given)
    evidence = Evidence.of(fitted, held_out)
    document = comparison_document(fitted)
    sections = [*document.sections, _trial(evidence, held_out), _making(given)]
    title = f"Backends on generated instances, at {given.time_limit:g} s each"
    print("Wrote", save_document(replace(document, title=title, sections=sections), given.report))
    if not (fitted.agree and held_out.agree):
        print("The backends disagree, so the table is left as it was. --runs keeps reproducers.")
        return 3
    evidence.write(given.table)
    print("Wrote", given.table)
    return 0


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--time-limit", type=float, default=2, help="seconds a run")
    parser.add_argument("--instances", type=int, default=1, help="of each combination")
    parser.add_argument("--most-tasks", type=int, default=1000, help="leave out larger instances")
    parser.add_argument("--solver", action="append", help="repeats; by default, all")
    parser.add_argument("--runs", type=Path, help="a folder to keep the rows in, and resume from")
    report = Path(__file__).parents[1] / "reports" / "backends.md"
    parser.add_argument("--report", type=Path, default=report)
    parser.add_argument("--table", type=Path, default=SHIPPED)
    return parser.parse_args()


def _run(grid: Grid, solvers: list[str], out: Path, given: argparse.Namespace) -> Campaign:
    sizes = [tasks for tasks in grid.tasks if tasks <= given.most_tasks]
    with campaign_progress() as progress:
        campaign = bench(
            replace(grid, tasks=sizes, instances=given.instances),
            solvers=solvers,
            time_limit=given.time_limit,
            jobs=given.jobs,
            out=out,
            progress=progress,
        )
    print_campaign(campaign)
    return campaign


def _trial(evidence: Evidence, held_out: Campaign) -> Section:
    instances = performance_matrix(held_out).instances.values()
    sizes = ", ".join(map(str, sorted({features.tasks for features in instances})))
    agreement = "no contradiction" if held_out.agree else "contradictions"
    blocks: list[Block] = [
        Paragraph(
            f"fasopt recommend rests on the runs above. Here it chooses for {len(instances)} other "
            f"instances, of {sizes} tasks, whose runs showed {agreement}. Beside it are always "
            "choosing the backend that was best above, and the best choice in hindsight."
        )
    ]
    for name, caption, trial in (
        ("held-out", "Among all single backends", evidence.trial),
        ("held-out-models", "Among milp and cpsat alone", evidence.models_trial),
    ):
        if trial is not None:
            headers = ["choice", "proven", "mean seconds", "mean gap"]
            blocks.append(ReportTable(name, caption, headers, _choices(trial)))
    return Section("Recommendations on held-out instances", blocks)


def _choices(trial: HeldOutTest) -> list[TableRow]:
    return [
        [
            choice,
            NumberCell(tally(proven := round(score.proven * trial.instances, 2)), proven),
            NumberCell(seconds(score.seconds), score.seconds),
            NumberCell(percent(score.gap), score.gap),
        ]
        for choice, score in (
            ("recommend", trial.recommended),
            (f"always {trial.best_single_label}", trial.best_single),
            (VIRTUAL_BEST, trial.virtual_best),
        )
    ]


def _making(given: argparse.Namespace) -> Section:
    words = ["python benchmarks/backends.py", f"--jobs {given.jobs}"]
    words += [f"--time-limit {given.time_limit:g}", f"--instances {given.instances}"]
    words += [f"--most-tasks {given.most_tasks}"] if given.most_tasks < max(FITTED.tasks) else []
    words += [f"--solver {solver}" for solver in given.solver or ()]
    text = (
        f"The instances cross the sizes with task sizes of {', '.join(map(str, FITTED.task_size))} "
        f"and staging tightnesses of {', '.join(map(str, FITTED.tightness))}. A class holds few of "
        "them, and a longer time limit may change its winner."
    )
    return Section("How this was made", [Command(" ".join(words)), Paragraph(text)])


if __name__ == "__main__":
    raise SystemExit(main())
