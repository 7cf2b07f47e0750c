"""Tables 1 and 2: the exact and the heuristic algorithm on Talbot's 64 problems."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from fasopt.campaigns.run_records import RunRecord
from fasopt.problem import Problem
from fasopt.readers import read
from fasopt.reproduction.graphs import CREDIT
from fasopt.reproduction.published import TABLE_1, TABLE_2, TALBOT, Exact, Heuristic
from fasopt.reproduction.reproduced_table import Figures, Pair, ReproducedTable


def talbot_problems(files: Mapping[str, Path]) -> list[Problem]:
    graphs = {name: read(files[name]) for name in TALBOT}
    return [graphs[name].replace(cycle_time=c, name=name) for name in TALBOT for c in TALBOT[name]]


def table_1(rows: Sequence[RunRecord]) -> ReproducedTable:
    pairs = [
        Pair({"staging": staging or "none"}, theirs._asdict(), _exact(_at(rows, staging))._asdict())
        for staging, theirs in TABLE_1.items()
    ]
    total = _total(pairs[1:])
    limited = len(rows) - len(_at(rows, None))
    return ReproducedTable(
        name="1",
        title=f"the exact algorithm, as {rows[0].solver}, on Talbot's 64 problems",
        verdict=f"With a staging limit R, {total.ours['proven']} of {limited} are proven at "
        f"{rows[0].options.time_limit:g} s each; the paper proved {total.report['proven']} at 3 s."
        + _failures(rows),
        note="The last columns count the problems whose best line came later than 0.1 s and "
        "0.5 s. The paper's times are from an IBM mainframe of 1988. It does not list its cycle "
        f"times, so we use the literature's. The graphs were {CREDIT}.",
        rows=(*pairs, total),
        problem_columns={"R": "staging"},
        figure_columns={
            "proven": ["proven"],
            "seconds": ["seconds"],
            "> 0.1 s": ["after_tenth"],
            "> 0.5 s": ["after_half"],
        },
    )


def table_2(rows: Sequence[RunRecord], exact: Iterable[RunRecord]) -> ReproducedTable:
    optima = {row.instance_hash: row.stations for row in exact if row.status == "optimal"}
    pairs = [
        Pair(
            {"staging": staging},
            {**theirs._asdict(), "known": TABLE_1[staging].proven},
            _heuristic(_at(rows, staging), optima),
        )
        for staging, theirs in TABLE_2.items()
    ]
    total = _total(pairs)
    return ReproducedTable(
        name="2",
        title="the heuristic version of fable on the same problems",
        verdict=f"It finds {total.ours['optima']} of the {total.ours['known']} proven optima; the "
        f"paper's found {total.report['optima']} of {total.report['known']}." + _failures(rows),
        note="Each side is judged on the optima that its own exact algorithm proved in Table 1.",
        rows=(*pairs, total),
        problem_columns={"R": "staging"},
        figure_columns={"found": ["optima"], "of proven": ["known"], "seconds": ["seconds"]},
    )


def _at(rows: Iterable[RunRecord], staging: int | None) -> list[RunRecord]:
    return [row for row in rows if row.staging == staging]


def _exact(rows: Sequence[RunRecord]) -> Exact:
    found = [min((t for t, line, _ in r.trace if line == r.stations), default=0) for r in rows]
    return Exact(
        seconds=round(sum(row.seconds for row in rows), 3),
        proven=sum(row.status == "optimal" for row in rows),
        after_tenth=sum(moment > 0.1 for moment in found),
        after_half=sum(moment > 0.5 for moment in found),
    )


def _heuristic(rows: Sequence[RunRecord], optima: Mapping[str, int | None]) -> Figures:
    known = [row for row in rows if row.instance_hash in optima]
    found = sum(not r.status.failed and r.stations == optima[r.instance_hash] for r in known)
    seconds = round(sum(row.seconds for row in rows), 3)
    return {**Heuristic(seconds, found)._asdict(), "known": len(known)}


def _total(pairs: Sequence[Pair]) -> Pair:
    def summed(rows: Sequence[Figures]) -> Figures:
        return {name: round(sum(row[name] for row in rows), 3) for name in rows[0]}

    report, ours = summed([p.report for p in pairs]), summed([p.ours for p in pairs])
    return Pair({"staging": "2 to 30"}, report, ours)


def _failures(rows: Iterable[RunRecord]) -> str:
    failed = [row for row in rows if row.status.failed]
    if not failed:
        return ""
    return f" {len(failed)} of our runs failed, first on {failed[0].title}: {failed[0].reason}."
