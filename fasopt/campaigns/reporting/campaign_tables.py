"""The tables of a campaign's report."""

from collections import Counter
from collections.abc import Callable, Collection, Mapping

from fasopt.campaigns.campaign import VERDICTS, Campaign
from fasopt.campaigns.descriptions import percent, seconds, tally
from fasopt.campaigns.performance import VIRTUAL_BEST, PerformanceMatrix, RunScore
from fasopt.campaigns.reporting import instance_classes
from fasopt.campaigns.reporting.blocks import NumberCell, ReportTable, TableRow, whole
from fasopt.campaigns.run_records import RunRecord, RunStatus

SCORE_HEADERS = ("instances", "proven", "mean seconds", "mean gap")


def score_cells(scores: Collection[RunScore]) -> list[NumberCell]:
    """For SCORE_HEADERS."""
    return [whole(len(scores)), _proven(scores), _seconds(scores), _gap(scores)]


def overall(matrix: PerformanceMatrix) -> ReportTable:
    scores, best = matrix.with_virtual_best(), matrix.singles().virtual_best()
    labels = [label for label, _ in matrix.ranking()] + [VIRTUAL_BEST] * (VIRTUAL_BEST in scores)
    singles = matrix.singles().scores
    rows: list[TableRow] = []
    for label in labels:
        wins = sum(score == best[instance] for instance, score in singles.get(label, {}).items())
        cells = score_cells(scores[label].values())
        rows.append([label, *cells, whole(wins if label in singles else None)])
    return ReportTable("overall", "All instances", ["solver", *SCORE_HEADERS, "best on"], rows)


def by_question(matrix: PerformanceMatrix) -> ReportTable:
    rows: list[TableRow] = []
    for family, members in matrix.families().items():
        own = matrix.on(members)
        for label, _ in own.ranking():
            rows.append([family, label, *score_cells(own.scores[label].values())])
    headers = ["question", "solver", *SCORE_HEADERS]
    return ReportTable("questions", "Each question apart, best first", headers, rows)


def by_class(matrix: PerformanceMatrix) -> list[ReportTable]:
    """Proofs, times and gaps, each by question, size, staging and task size."""
    classes = matrix.families() if len(matrix.families()) > 1 else {}
    for split in (
        instance_classes.by_size,
        instance_classes.by_staging,
        instance_classes.by_task_size,
    ):
        classes |= split(matrix.instances)
    return [
        _breakdown("proven", "Instances proven", matrix, classes, _proven, max),
        _breakdown("seconds", "Mean seconds", matrix, classes, _seconds, min),
        _breakdown("gaps", "Mean gap between line and bound", matrix, classes, _gap, min),
    ]


def by_cell(matrix: PerformanceMatrix) -> ReportTable:
    rows: list[TableRow] = [
        [size, staging, label, *score_cells(scores.values())]
        for (size, staging), members in instance_classes.by_size_and_staging(
            matrix.instances
        ).items()
        for label, scores in matrix.on(members).with_virtual_best().items()
    ]
    caption = "Each solver in each class of size and staging together"
    return ReportTable(
        "cells", caption, ["size", "staging", "solver", *SCORE_HEADERS], rows, shown=False
    )


def failures(campaign: Campaign) -> ReportTable:
    rows: list[TableRow] = []
    for label, own in campaign.entrants.items():
        for status, times in Counter(row.status for row in own if row.status.failed).items():
            first = next(row for row in own if row.status is status)
            rows.append([label, str(status), whole(times), first.title, first.reason or ""])
    headers = ["solver", "status", "runs", "first on", "reason"]
    return ReportTable("failures", "Runs that failed", headers, rows)


def certificates(campaign: Campaign) -> ReportTable:
    rows: list[TableRow] = []
    for label, own in campaign.entrants.items():
        counts = Counter(campaign.verdicts[row.key] for row in own if row.status.proven)
        rows.append([label, whole(counts.total()), *(whole(counts[each]) for each in VERDICTS)])
    return ReportTable("certificates", "Proofs by verdict", ["solver", "proofs", *VERDICTS], rows)


def unconfirmed(campaign: Campaign) -> ReportTable:
    confirmed = {row.instance_hash for row in campaign.checks if row.status is RunStatus.OPTIMAL}
    rows: list[TableRow] = [
        [
            row.title,
            str(row.options.settings["claim"]),
            str(row.lower_bound or "–"),
            row.reason or "",
        ]
        for row in campaign.checks
        if row.instance_hash not in confirmed
    ]
    headers = ["instance", "claimed", "confirmed bound", "reason"]
    return ReportTable(
        "unconfirmed", "Checks that fell short", headers, rows, shown=len(rows) <= 20
    )


def set_up(campaign: Campaign) -> ReportTable:
    headers = ["solver", "version", "formulation", "time limit", "threads", "seeds", "runs"]
    rows = [[label, *_set_up(own)] for label, own in campaign.entrants.items()]
    return ReportTable("set-up", "Solvers and options", headers, rows)


def _set_up(rows: list[RunRecord]) -> TableRow:
    first, limit = rows[0], rows[0].options.time_limit
    return [
        first.solver_version + " (imported)" * first.imported,
        first.options.formulation or "–",
        NumberCell("–" if limit is None else f"{limit:g} s", limit),
        whole(first.options.threads),
        whole(len({row.options.seed for row in rows})),
        whole(len(rows)),
    ]


def _breakdown(
    name: str,
    caption: str,
    matrix: PerformanceMatrix,
    classes: Mapping[str, list[str]],
    measure: Callable[[Collection[RunScore]], NumberCell],
    better: Callable[[list[float]], float],
) -> ReportTable:
    columns = matrix.with_virtual_best()
    rows: list[TableRow] = []
    for group, members in {**classes, "all": list(matrix.instances)}.items():
        ran = {label: [own[i] for i in members if i in own] for label, own in columns.items()}
        cells = {label: measure(own) if own else whole(None) for label, own in ran.items()}
        rivals = {label: cells[label] for label in matrix.scores if len(ran[label]) == len(members)}
        for label in _winners(rivals, better):
            cells[label] = NumberCell(cells[label].text, cells[label].value, best=True)
        for label, own in ran.items():
            if 0 < len(own) < len(members):
                cells[label] = NumberCell(f"{cells[label]} (ran {len(own):,})", cells[label].value)
        rows.append([group, whole(len(members)), *cells.values()])
    return ReportTable(name, caption, ["class", "instances", *columns], rows)


def _winners(rivals: Mapping[str, NumberCell], better: Callable[[list[float]], float]) -> list[str]:
    """Those that read the same as the best, unless all do."""
    texts = {cell.value or 0.0: cell.text for cell in rivals.values()}
    if len(set(texts.values())) < 2:
        return []
    return [label for label, cell in rivals.items() if cell.text == texts[better(list(texts))]]


def _proven(scores: Collection[RunScore]) -> NumberCell:
    proven = sum(score.proven for score in scores)
    return NumberCell(tally(proven), proven)


def _seconds(scores: Collection[RunScore]) -> NumberCell:
    mean = RunScore.mean(list(scores)).seconds
    return NumberCell(seconds(mean), mean)


def _gap(scores: Collection[RunScore]) -> NumberCell:
    mean = RunScore.mean(list(scores)).gap
    return NumberCell(percent(mean), mean)
