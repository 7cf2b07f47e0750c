"""The tables of a campaign's report."""

from collections import Counter
from collections.abc import Callable, Collection, Mapping

from fasopt.campaigns.campaign import Campaign
from fasopt.campaigns.reporting import groups
from fasopt.campaigns.reporting.document import Cell, Cells, Table, whole
from fasopt.campaigns.rows import Row
from fasopt.campaigns.scores import VIRTUAL_BEST, Score, Scoreboard
from fasopt.campaigns.wording import percent, seconds, tally

SCORE_HEADERS = ("instances", "proven", "mean seconds", "mean gap")


def score_cells(scores: Collection[Score]) -> list[Cell]:
    """For SCORE_HEADERS."""
    return [whole(len(scores)), _proven(scores), _seconds(scores), _gap(scores)]


def overall(board: Scoreboard) -> Table:
    scores, best = board.with_virtual_best(), board.singles().virtual_best()
    labels = [label for label, _ in board.ranking()] + [VIRTUAL_BEST] * (VIRTUAL_BEST in scores)
    singles = board.singles().scores
    rows: list[Cells] = []
    for label in labels:
        wins = sum(score == best[instance] for instance, score in singles.get(label, {}).items())
        cells = score_cells(scores[label].values())
        rows.append([label, *cells, whole(wins if label in singles else None)])
    return Table("overall", "All instances", ["solver", *SCORE_HEADERS, "best on"], rows)


def by_class(board: Scoreboard) -> list[Table]:
    """Proofs, times and gaps, each by size, by staging and by task size."""
    classes = groups.by_size(board.instances)
    for split in groups.by_staging, groups.by_task_size:
        classes |= split(board.instances)
    return [
        _breakdown("proven", "Instances proven", board, classes, _proven, max),
        _breakdown("seconds", "Mean seconds", board, classes, _seconds, min),
        _breakdown("gaps", "Mean gap between line and bound", board, classes, _gap, min),
    ]


def by_cell(board: Scoreboard) -> Table:
    rows: list[Cells] = [
        [size, staging, label, *score_cells(scores.values())]
        for (size, staging), members in groups.by_size_and_staging(board.instances).items()
        for label, scores in board.on(members).with_virtual_best().items()
    ]
    caption = "Each solver in each class of size and staging together"
    return Table("cells", caption, ["size", "staging", "solver", *SCORE_HEADERS], rows, shown=False)


def failures(campaign: Campaign) -> Table:
    rows: list[Cells] = []
    for label, own in campaign.entrants.items():
        for status, times in Counter(row.status for row in own if row.status.failed).items():
            first = next(row for row in own if row.status is status)
            rows.append([label, str(status), whole(times), first.title, first.reason or ""])
    headers = ["solver", "status", "runs", "first on", "reason"]
    return Table("failures", "Runs that failed", headers, rows)


def set_up(campaign: Campaign) -> Table:
    headers = ["solver", "version", "formulation", "time limit", "threads", "seeds", "runs"]
    rows = [[label, *_set_up(own)] for label, own in campaign.entrants.items()]
    return Table("set-up", "Solvers and options", headers, rows)


def _set_up(rows: list[Row]) -> Cells:
    first, limit = rows[0], rows[0].options.time_limit
    return [
        first.solver_version + " (imported)" * first.imported,
        first.options.formulation or "–",
        Cell("–" if limit is None else f"{limit:g} s", limit),
        whole(first.options.threads),
        whole(len({row.options.seed for row in rows})),
        whole(len(rows)),
    ]


def _breakdown(
    name: str,
    caption: str,
    board: Scoreboard,
    classes: Mapping[str, list[str]],
    measure: Callable[[Collection[Score]], Cell],
    better: Callable[[list[float]], float],
) -> Table:
    columns = board.with_virtual_best()
    rows: list[Cells] = []
    for group, members in {**classes, "all": list(board.instances)}.items():
        ran = {label: [own[i] for i in members if i in own] for label, own in columns.items()}
        cells = {label: measure(own) if own else whole(None) for label, own in ran.items()}
        rivals = {label: cells[label] for label in board.scores if len(ran[label]) == len(members)}
        for label in _winners(rivals, better):
            cells[label] = Cell(cells[label].text, cells[label].value, best=True)
        for label, own in ran.items():
            if 0 < len(own) < len(members):
                cells[label] = Cell(f"{cells[label]} (ran {len(own):,})", cells[label].value)
        rows.append([group, whole(len(members)), *cells.values()])
    return Table(name, caption, ["class", "instances", *columns], rows)


def _winners(rivals: Mapping[str, Cell], better: Callable[[list[float]], float]) -> list[str]:
    """Those that read the same as the best, unless all do."""
    texts = {cell.value or 0.0: cell.text for cell in rivals.values()}
    if len(set(texts.values())) < 2:
        return []
    return [label for label, cell in rivals.items() if cell.text == texts[better(list(texts))]]


def _proven(scores: Collection[Score]) -> Cell:
    proven = sum(score.proven for score in scores)
    return Cell(tally(proven), proven)


def _seconds(scores: Collection[Score]) -> Cell:
    mean = Score.mean(list(scores)).seconds
    return Cell(seconds(mean), mean)


def _gap(scores: Collection[Score]) -> Cell:
    mean = Score.mean(list(scores)).gap
    return Cell(percent(mean), mean)
