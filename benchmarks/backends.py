"""Compare the backends on every question, and measure the evidence for ``recommend``.

    python benchmarks/backends.py --jobs 2

One campaign gives both reports/backends.md and the table that ships with fasopt. A second, on
other sizes and seeds, tries the table on instances that it has not seen.
"""

import argparse
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from fasopt import Problem
from fasopt.campaigns import Campaign, Grid, bench
from fasopt.campaigns.campaign import performance_matrix
from fasopt.campaigns.choosing import leader_of
from fasopt.campaigns.descriptions import percent, seconds, tally
from fasopt.campaigns.evidence import SHIPPED, Evidence, HeldOutTest
from fasopt.campaigns.generated_suite import KINDS, write_suite
from fasopt.campaigns.performance import CLOSE, VIRTUAL_BEST, PerformanceMatrix, RunScore
from fasopt.campaigns.planning import single_backends
from fasopt.campaigns.reporting.blocks import (
    Block,
    Command,
    NumberCell,
    Paragraph,
    ReportTable,
    Section,
    TableRow,
    whole,
)
from fasopt.campaigns.reporting.campaign_report import comparison_document
from fasopt.campaigns.reporting.report_files import save_document
from fasopt.cli.campaigns import campaign_progress, print_campaign

# 510 + 310 runs: about 7 minutes on two jobs if every run took its second, which many do not.
FITTED = Grid(tasks=(20, 60, 200), task_size=(0.12, 0.4), tightness=(0, 1))
LARGE = Grid(tasks=(1000,), task_size=(0.12, 0.4), tightness=(0, 1))  # for the plain question
HELD_OUT = (
    Grid(tasks=(30, 100), task_size=(0.15, 0.33), seed=1),
    Grid(tasks=(45, 150), task_size=(0.25,), tightness=(0.9,), seed=1),
)
FORMULATIONS = ("strong", "windows", "assignment", "cumulative")
_SCORES = ("proven", "mean seconds", "mean gap")


def main() -> int:
    given = _arguments()
    singles, mixed = given.solver or single_backends(), [] if given.solver else ["auto"]
    with tempfile.TemporaryDirectory() as scratch:
        runs = given.runs or Path(scratch)
        problems = [*_of_each_kind(FITTED), *(("plain", problem) for problem in LARGE)]
        fitted = _run(problems, singles, runs / "fitted", given)
        held_out = _run([*_of_each_kind(*HELD_OUT)], singles + mixed, runs / "held-out", given)
    evidence = Evidence.of(fitted, held_out)
    document = comparison_document(fitted)
    first, *others = document.sections
    sections = [first, _winners(evidence.matrix), *others, _trial(evidence, held_out)]
    title = f"Backends on generated instances, at {given.time_limit:g} s each"
    document = replace(document, title=title, sections=[*sections, _making(given)])
    print("Wrote", save_document(document, given.report))
    if not (fitted.agree and held_out.agree):
        print("The backends disagree, so the table is left as it was. --runs keeps reproducers.")
        return 3
    evidence.write(given.table)
    print("Wrote", given.table)
    return 0


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--time-limit", type=float, default=1, help="seconds a run")
    parser.add_argument("--most-tasks", type=int, default=1000, help="leave out larger instances")
    parser.add_argument("--solver", action="append", help="repeats; by default, all")
    parser.add_argument("--runs", type=Path, help="a folder to keep the rows in, and resume from")
    report = Path(__file__).parents[1] / "reports" / "backends.md"
    parser.add_argument("--report", type=Path, default=report)
    parser.add_argument("--table", type=Path, default=SHIPPED)
    return parser.parse_args()


def _of_each_kind(*grids: Grid) -> Iterator[tuple[str, Problem]]:
    """Each kind has graphs of its own."""
    for number, kind in enumerate(KINDS):
        for grid in grids:
            for problem in replace(grid, seed=grid.seed + 2 * number):
                yield kind, problem


def _run(
    problems: list[tuple[str, Problem]], solvers: list[str], out: Path, given: argparse.Namespace
) -> Campaign:
    small = (each for each in problems if len(each[1].tasks) <= given.most_tasks)
    with campaign_progress() as progress:
        campaign = bench(
            write_suite(out / "instances", small),
            solvers=solvers,
            formulations=() if given.solver else FORMULATIONS,
            time_limit=given.time_limit,
            jobs=given.jobs,
            out=out,
            progress=progress,
        )
    print_campaign(campaign)
    return campaign


def _winners(matrix: PerformanceMatrix) -> Section:
    rows: list[TableRow] = []
    for family, members in matrix.families().items():
        own = matrix.on(members)
        rows.append([family, whole(len(members)), *_leader(own), *_leader(own.models())])
    headers = ["question", "instances", "best", "simply wins", "best model", "simply wins"]
    text = (
        "A backend simply wins where the best choice for each instance, made in hindsight, would "
        f"gain no proof and under {CLOSE - 1:.0%} in time."
    )
    table = ReportTable("winners-by-question", "The best on each question", headers, rows)
    return Section("The winner by question", [table, Paragraph(text)])


def _leader(matrix: PerformanceMatrix) -> list[str]:
    if not matrix.scores:
        return ["–", "–"]
    leader, outright = leader_of(matrix)
    return [leader, "yes" if outright else "no"]


def _trial(evidence: Evidence, held_out: Campaign) -> Section:
    matrix = performance_matrix(held_out)
    sizes = ", ".join(map(str, sorted({features.tasks for features in matrix.instances.values()})))
    agreement = "no contradiction" if held_out.agree else "contradictions"
    blocks: list[Block] = [
        Paragraph(
            f"fasopt recommend rests on the runs above. Here it chooses for "
            f"{len(matrix.instances)} other instances, of {sizes} tasks, whose runs showed "
            f"{agreement}. Beside it are always choosing the backend that was best above over all "
            "questions, the best choice for each instance in hindsight, and auto, the default."
        )
    ]
    if trial := evidence.trial:
        rows = _choices(trial, matrix)
        blocks.append(ReportTable("held-out", "On all questions", ["choice", *_SCORES], rows))
    rows = [
        [family, whole(trial.instances), *row]
        for family, trial in evidence.family_trials.items()
        for row in _choices(trial, matrix.on(matrix.families()[family]))
    ]
    headers = ["question", "instances", "choice", *_SCORES]
    blocks.append(ReportTable("held-out-questions", "On each question", headers, rows))
    if trial := evidence.models_trial:
        rows, caption = _choices(trial, matrix.models()), "Among milp and cpsat alone"
        blocks.append(ReportTable("held-out-models", caption, ["choice", *_SCORES], rows))
    return Section("Recommendations on held-out instances", blocks)


def _choices(trial: HeldOutTest, matrix: PerformanceMatrix) -> list[TableRow]:
    scores: dict[str, RunScore] = {
        "recommend": trial.recommended,
        f"always {trial.best_single_label}": trial.best_single,
        VIRTUAL_BEST: trial.virtual_best,
        **dict(matrix.only({"auto"} & matrix.scores.keys()).ranking()),
    }
    return [
        [
            choice,
            NumberCell(tally(proven := round(score.proven * trial.instances, 2)), proven),
            NumberCell(seconds(score.seconds), score.seconds),
            NumberCell(percent(score.gap), score.gap),
        ]
        for choice, score in scores.items()
    ]


def _making(given: argparse.Namespace) -> Section:
    words = ["python benchmarks/backends.py", f"--jobs {given.jobs}"]
    words += [f"--time-limit {given.time_limit:g}"]
    words += [f"--most-tasks {given.most_tasks}"] if given.most_tasks < max(LARGE.tasks) else []
    words += [f"--solver {solver}" for solver in given.solver or ()]
    text = (
        f"For each question, the instances cross the sizes with task sizes of "
        f"{', '.join(map(str, FITTED.task_size))} and staging tightnesses of "
        f"{', '.join(map(str, FITTED.tightness))}; only the fewest stations is asked at 1,000 "
        "tasks. Half of the instances with rules have every arc as a gap of one station, and the "
        "others a mix of sides, pairs, places and gaps. The textbook formulation is left to the "
        "report on engines. A class holds few instances, and a longer time limit may change its "
        "winner."
    )
    return Section("How this was made", [Command(" ".join(words)), Paragraph(text)])


if __name__ == "__main__":
    raise SystemExit(main())
