"""A campaign's report, section by section. Disagreements come first."""

from collections.abc import Iterable, Iterator
from functools import partial

from fasopt.campaigns.campaign import Campaign, performance_matrix
from fasopt.campaigns.descriptions import machines, skips
from fasopt.campaigns.performance import GAP_SHIFT, TIME_SHIFT, PerformanceMatrix
from fasopt.campaigns.reporting import campaign_tables, curves
from fasopt.campaigns.reporting.blocks import (
    Block,
    Bullets,
    Chart,
    Document,
    Finding,
    Paragraph,
    ReportTable,
    Section,
)
from fasopt.campaigns.reporting.instance_classes import STAGING_LEGEND
from fasopt.campaigns.reporting.winners import winner_map
from fasopt.campaigns.run_records import RunRecord
from fasopt.wording import counted

_MEANS = (
    f"Means are geometric, with times shifted by {TIME_SHIFT:g} s and gaps by {GAP_SHIFT:.0%}. "
    "A run without a proof counts as its time limit. The gap is (value − lower bound) / "
    "value, and 100% for a run that has no line, failed or is disputed. Seeds are averaged. "
    "The virtual best takes the best single backend on each instance."
)
_CERTIFICATES = (
    "A proof is confirmed if a checker that shares no code with the solvers accepts a certificate "
    "of the same optimum. A certificate may prove only a lower bound, and a check may run out of "
    "time. There is none for smoothing, moves, a cycle time with duplicates, a proof that there is "
    "no line, an optimum without a verified line, or a run that came after the last checks."
)
_WINNER = (
    "The winner has the least mean time, where a run without a proof counts as 2 × the time "
    "limit × (1 + 10 × its gap). Pale cells are too close to call."
)


def comparison_document(campaign: Campaign) -> Document:
    matrix = performance_matrix(campaign)
    sizes = sorted({features.tasks for features in matrix.instances.values()})
    span = " to ".join(dict.fromkeys((f"{sizes[0]:,}", f"{sizes[-1]:,}")))
    lead = (
        f"{counted(len(campaign.rows), 'run')} of {counted(len(matrix.scores), 'solver')} on "
        f"{counted(len(matrix.instances), 'instance')} of {span} tasks. "
        f"Asked for: {'; '.join(matrix.families())}."
    )
    questions = [campaign_tables.by_question(matrix)] if len(matrix.families()) > 1 else []
    breakdown: list[Block] = [
        Paragraph(STAGING_LEGEND),
        *campaign_tables.by_class(matrix),
        campaign_tables.by_cell(matrix),
    ]
    sections = [
        Section("Disagreements", list(_disagreements(campaign))),
        Section(
            "Overall",
            [*_caveats(campaign, matrix), campaign_tables.overall(matrix), Paragraph(_MEANS)],
        ),
        Section("Certificates", list(_certificates(campaign))),
        Section("By question", questions),
        Section("The winner by size and staging", list(_maps(matrix))),
        Section("Time to a proof", list(_curves(matrix))),
        Section("By size, staging and task size", breakdown),
        Section("Set-up", [campaign_tables.set_up(campaign), *_machines(campaign.rows)]),
    ]
    return Document("Solver comparison", lead, [section for section in sections if section.blocks])


def _disagreements(campaign: Campaign) -> Iterator[Block]:
    if campaign.agree:
        yield Finding("good", "None.", _extent_of_agreement(campaign.rows))
    else:
        headline = f"Contradictions on {counted(len(campaign.contradictions), 'instance')}."
        yield Finding("bad", headline, "No answer that they put in doubt counts as proven below.")
        rows = [[c.instance, fault] for c in campaign.contradictions for fault in c.faults]
        yield ReportTable("disagreements", "Contradictions", ["instance", "what is wrong"], rows)
    if (failures := campaign_tables.failures(campaign)).rows:
        yield failures


def _extent_of_agreement(rows: Iterable[RunRecord]) -> str:
    provers: dict[str, set[str]] = {}
    for row in rows:
        own = provers.setdefault(row.instance_hash, set())
        if row.status.proven and row.solver != "auto":
            own.add(row.solver)
    twice = sum(len(own) > 1 for own in provers.values())
    return (
        "No bound is above a line, and no line failed verification. Two or more single backends "
        f"each proved the answer on {twice:,} of {counted(len(provers), 'instance')}."
    )


def _certificates(campaign: Campaign) -> Iterator[Block]:
    if not campaign.certifying:
        return
    yield campaign_tables.certificates(campaign)
    yield Paragraph(_CERTIFICATES)
    if (short := campaign_tables.unconfirmed(campaign)).rows:
        yield short


def _caveats(campaign: Campaign, matrix: PerformanceMatrix) -> Iterator[Finding]:
    rows, caveats = campaign.rows, skips(campaign.skipped)
    if any(len(own) < len(matrix.instances) for own in matrix.scores.values()):
        caveats.append("Not every solver ran every instance; each mean is over those that it ran.")
    if len({row.options.time_limit for row in rows}) > 1:
        caveats.append("The time limits differ.")
    if len({row.options.threads for row in rows}) > 1:
        caveats.append("The numbers of threads differ.")
    if len({str(row.hardware) for row in rows if not row.imported}) > 1:
        caveats.append("The runs were on different hardware.")
    if any(row.imported for row in rows):
        caveats.append("Imported times were measured elsewhere.")
    if caveats:
        yield Finding("open", "Compare with care.", " ".join(caveats))


def _maps(matrix: PerformanceMatrix) -> Iterator[Chart]:
    colour = partial(curves.colour_of, matrix)
    contest = matrix.singles() if len(matrix.singles().scores) > 1 else matrix
    if len(contest.scores) > 1:
        yield Chart("winners", _WINNER, winner_map(_where_run(contest), colour))
    models = matrix.models()
    if len(set(models.solvers.values())) > 1 and models.scores != contest.scores:
        caption = "The same among milp and cpsat alone, to which constraints can be added."
        yield Chart("winners-among-models", caption, winner_map(_where_run(models), colour))


def _where_run(matrix: PerformanceMatrix) -> PerformanceMatrix:
    return matrix.on(matrix.virtual_best())


def _curves(matrix: PerformanceMatrix) -> Iterator[Chart]:
    caption = "Cactus plot: each solver's proof times in rising order. Lower and longer is better."
    yield Chart("cactus-plot", caption, curves.cactus(matrix))
    if len(matrix.scores) > 1:
        caption = (
            "Performance profile: the share of instances that a solver proves within a factor of "
            f"the fastest one's time, both shifted by {TIME_SHIFT:g} s. Higher is better."
        )
        yield Chart("performance-profile", caption, curves.performance_profile(matrix))


def _machines(rows: Iterable[RunRecord]) -> Iterator[Bullets]:
    if described := machines(rows):
        yield Bullets(described)
