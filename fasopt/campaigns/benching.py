"""A campaign from end to end: plan, skip what is finished, run the rest, cross-validate."""

import tempfile
import warnings
from collections.abc import Callable, Generator, Iterable, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from fasopt.api import public
from fasopt.campaigns.campaign import Campaign
from fasopt.campaigns.cases import Case, Variants
from fasopt.campaigns.execution.local import affordable_jobs, run_locally
from fasopt.campaigns.importing import import_rows
from fasopt.campaigns.journal import REPRODUCERS, Journal, open_journal
from fasopt.campaigns.planning import Run, plan, run_options, single_backends
from fasopt.campaigns.questions import objective_named
from fasopt.campaigns.run_records import RunRecord, RunStatus
from fasopt.campaigns.suites import Suite, collect
from fasopt.campaigns.validation import Contradiction, cross_validate
from fasopt.errors import InputError, InputWarning, Interrupted
from fasopt.exact import Number
from fasopt.files import StrPath
from fasopt.solving.solver import Solver


@dataclass(frozen=True)
class Tally:
    """How far a campaign is.

    Attributes:
        finished: The runs that are done, with those found finished in its folder.
        total: All its runs.
        row: The run that has just finished, or None in the first tally.
        checking: Whether it counts the checks of certificates, which follow the runs.
    """

    finished: int
    total: int
    row: RunRecord | None = None
    checking: bool = False


@public
def bench(
    suite: Suite,
    *,
    solvers: Iterable[str | Solver] | Solver = (),
    formulations: Iterable[str] = (),
    cycle_times: Iterable[Number] | Number = (),
    stagings: Iterable[Number | None] | Number | None = (),
    duplicates: Iterable[int | str | None] | int | None = (),
    questions: Iterable[str] = (),
    stations: Iterable[int] | int = (),
    strict: bool = False,
    seeds: Iterable[int] | int = (0,),
    time_limit: float | None = 10,
    threads: int = 1,
    memory_limit: float = 2,
    settings: Mapping[str, Any] | None = None,
    out: StrPath | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    imports: Iterable[StrPath] | StrPath = (),
    retry_failed: bool = False,
    certify: bool = False,
    check_time_limit: float | None = 60,
    progress: Callable[[Tally], None] | None = None,
) -> Campaign:
    """Put each instance's question to each solver, with each formulation and seed.

    The question is the fewest stations, unless the suite or the arguments ask another.

    Each run has a watched worker process, so a backend that hangs or crashes costs only its own
    row. A backend that does not declare what an instance has is skipped there, with the reason.

    Args:
        suite: A suite file, a folder, an instance file, a Problem, a Grid, or a list of these.
        solvers: Names or Solver objects. By default the single backends that ``compare`` uses,
            or none if there are ``imports``.
        formulations: Each goes to the backends that have it; ``"all"`` is every one.
        cycle_times: Each replaces every instance's own in turn.
        stagings: Likewise for the staging capacity, with None for no limit.
        duplicates: Likewise for ``Problem.duplicate``: ``"needed"``, a number or None.
        questions: Likewise: ``"stations"``, ``"cycle_time"``, ``"smoothing"`` or ``"moves"``.
        stations: Likewise for the stations that the last three need. Without ``questions`` they
            ask for the smallest cycle time or, of a problem with a current line, the fewest moves.
        strict: Whether every arc is also a gap of at least one station. A suite's bounds are then
            taken as bounds on that problem.
        seeds: Each run is repeated with each of these seeds.
        time_limit: Seconds for each run, or None for no limit.
        threads: For each run.
        memory_limit: GB for each run.
        settings: The backends' own switches. Each goes to the backends that have it.
        out: A folder in which each row is stored as it comes. The same call then resumes.
        jobs: How many runs go on at once on this machine.
        scheduler: The address of a Dask cluster to use in place of this machine.
        imports: CSV files with the results of outside solvers.
        retry_failed: Whether to repeat the stored runs that hung, crashed or failed.
        certify: Whether to make and check a certificate of each proven optimum, once the runs
            are done. Those in ``out`` are not run again for it.
        check_time_limit: Seconds for making each certificate, and as many for checking it.
        progress: Called with a Tally at the start and after each run; then likewise for checks.

    Returns:
        The Campaign: a record of each run, cross-validated against the others and the suite.

    Raises:
        Interrupted: On Ctrl-C. Its ``result`` is the campaign so far.

    Examples:
        >>> campaign = fasopt.bench(fasopt.Grid(tasks=[8, 12]), solvers=["cpsat"])
        >>> campaign
        <Campaign: 2 runs on 2 instances, no contradiction; cpsat proved 2 of 2>
        >>> row = fasopt.bench(fasopt.Grid(tasks=[8]), stations=3, solvers=["cpsat"]).rows[0]
        >>> str(row.objective), row.value == row.lower_bound
        ('cycle_time', True)
    """
    options = run_options(time_limit, threads, memory_limit, settings or {})
    check_options = run_options(check_time_limit, threads, memory_limit, {})
    if check_options.time_limit is not None:  # for making, and again for checking
        check_options = replace(check_options, time_limit=2 * check_options.time_limit)
    jobs = affordable_jobs(jobs, threads) if scheduler is None else jobs
    variants = Variants(
        cycle_times=several(cycle_times),
        stagings=several(stagings),
        duplicates=several(duplicates),
        objectives=[objective_named(name) for name in several(questions)],
        stations=several(stations),
        strict=strict,
    )
    cases = collect(suite, variants)
    outside = [row for file in several(imports) for row in import_rows(Path(file), cases)]
    chosen = several(solvers) or ([] if outside else [*single_backends()])
    runs = plan(cases, chosen, several(formulations), several(seeds) or [0], options)
    with open_journal(None if out is None else Path(out)) as journal:
        journal.set_bounds({case.hash: case.bounds for case in cases if case.bounds is not None})
        skipped = [row for run in runs if (row := run.skipped())]
        _store_unrun(journal, [*outside, *skipped])
        left_out = {row.key for row in skipped}
        runs = [run for run in runs if run.key not in left_out]
        # A backend may since have learnt to take what it once skipped.
        journal.drop({r.key for r in _finished(journal, runs) if r.status is RunStatus.SKIPPED})
        work = _Work(journal, jobs, scheduler, retry_failed, progress or (lambda _: None))
        undone, checks = work.undone(runs), []
        _warn_of_other_versions(journal, runs)
        resumed, interrupted = len(runs) - len(undone), False
        try:
            work.do(undone, len(runs))
            if certify:
                from fasopt.campaigns.certifying import plan_checks

                checks = list(plan_checks(cases, journal.rows.values(), check_options))
                work.do(work.undone(checks), len(checks), checking=True)
        except KeyboardInterrupt:
            interrupted = True
        campaign = replace(
            _conclude(journal, cases, certify),
            rows=(*_finished(journal, runs), *outside),
            skipped=tuple(skipped),
            resumed=resumed,
            left=sum(run.key not in journal.rows for run in (*runs, *checks)),
        )
    if interrupted:
        raise Interrupted(campaign)
    return campaign


@dataclass(frozen=True)
class _Work:
    journal: Journal
    jobs: int
    scheduler: str | None
    retry_failed: bool
    tell: Callable[[Tally], None]

    def undone(self, runs: Sequence[Run]) -> list[Run]:
        journal = self.journal
        if self.retry_failed:
            journal.drop({row.key for row in _finished(journal, runs) if row.status.failed})
        return [run for run in runs if run.key not in journal.rows]

    def do(self, undone: Sequence[Run], total: int, *, checking: bool = False) -> None:
        before = total - len(undone)
        self.tell(Tally(before, total, checking=checking))
        if undone:
            with closing(_execute(undone, self.jobs, self.scheduler, self.journal.append)) as rows:
                for finished, row in enumerate(rows, before + 1):
                    self.tell(Tally(finished, total, row, checking))


def _warn_of_other_versions(journal: Journal, runs: Sequence[Run]) -> None:
    stored = ((run, journal.rows.get(run.key)) for run in runs)
    if count := sum(1 for run, row in stored if row and row.solver_version != run.entrant.version):
        warnings.warn(
            f"another version of fasopt made {count:,} of the finished runs. They are kept, and "
            "labelled with their version; to measure this one, give a new folder",
            InputWarning,
            3,
        )


def several(values: object) -> list[Any]:
    """One value may stand for a list of one: ``solvers="fable"`` is not five solvers."""
    return (
        list(values) if isinstance(values, Iterable) and not isinstance(values, str) else [values]
    )


def _execute(
    runs: Sequence[Run], jobs: int, scheduler: str | None, record: Callable[[RunRecord], None]
) -> Generator[RunRecord, None, None]:
    if scheduler is None:
        return run_locally(runs, jobs, record)
    try:
        from fasopt.campaigns.execution.cluster import run_on_cluster
    except ImportError as error:
        raise InputError('a scheduler needs Dask: pip install "fasopt[cluster]"') from error
    return run_on_cluster(runs, scheduler, record)


def _store_unrun(journal: Journal, rows: Sequence[RunRecord]) -> None:
    """Imported and skipped rows. Storing one again changes nothing, unless it has changed."""
    changed = {row.key: row for row in rows if journal.rows.get(row.key) != row}
    journal.drop(changed.keys() & journal.rows.keys())
    for row in changed.values():
        journal.append(row)


def _finished(journal: Journal, runs: Sequence[Run]) -> list[RunRecord]:
    return [journal.rows[run.key] for run in runs if run.key in journal.rows]


def _conclude(journal: Journal, cases: Sequence[Case], certify: bool) -> Campaign:
    """All but its own rows. Every row on its instances is a witness, asked for or not."""
    case_of = {case.hash: case for case in cases}
    place = {instance: index for index, instance in enumerate(case_of)}
    witnesses = [row for row in journal.rows.values() if row.instance_hash in place]
    witnesses.sort(key=lambda row: place[row.instance_hash])
    contradictions = cross_validate(witnesses, journal.bounds)
    checks = tuple(row for row in witnesses if row.is_check)
    return Campaign(
        rows=(),
        contradictions=contradictions,
        folder=journal.folder,
        checks=checks,
        certifying=certify or bool(checks),
        reproducers=_save(contradictions, case_of, journal.folder) if contradictions else (),
    )


def _save(
    contradictions: Sequence[Contradiction], cases: Mapping[str, Case], folder: Path | None
) -> tuple[Path, ...]:
    from fasopt.campaigns.reproducers import save_reproducer

    parent = (folder or Path(tempfile.mkdtemp(prefix="fasopt-"))) / REPRODUCERS
    return tuple(save_reproducer(c, cases[c.instance_hash], parent) for c in contradictions)
