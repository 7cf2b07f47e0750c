"""``reproduce``: work out the tables that were asked for, the quick ones first."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from fasopt.api import public
from fasopt.campaigns.benching import Tally, bench, several
from fasopt.campaigns.descriptions import describe_machine
from fasopt.campaigns.execution import machine
from fasopt.campaigns.execution.local import affordable_jobs
from fasopt.campaigns.run_records import RunRecord
from fasopt.campaigns.validation import Contradiction, cross_validate
from fasopt.errors import InputError, Interrupted
from fasopt.files import StrPath
from fasopt.reproduction import graphs, published
from fasopt.reproduction.reproduced_table import ReproducedTable
from fasopt.reproduction.table_3 import table_3
from fasopt.reproduction.table_4 import table_4
from fasopt.reproduction.tables_1_and_2 import table_1, table_2, talbot_problems
from fasopt.solving.options import Options
from fasopt.solving.registry import load

_GRAPHS = {  # that each table needs
    "1": tuple(published.TALBOT),
    "2": tuple(published.TALBOT),
    "3": tuple(group.graph for group in published.TABLE_3),
    "4-1": (),
    "4-2": (),
}


@dataclass(frozen=True, kw_only=True)
class Reproduction:
    """The tables that :func:`fasopt.reproduce` worked out.

    Attributes:
        tables: Each with the paper's figures and ours.
        skipped: The names of those that were left out for want of the classic graphs.
        contradictions: Any among the runs of Tables 1 and 2.
        solver: The backend and its version.
        machine: The machine that did the work.
        command: The command that makes the same tables.

    Examples:
        >>> reproduction = fasopt.reproduce(tables=["4-1"])
        >>> reproduction.tables[0].matches, reproduction.write("tables.tex").name
        (True, 'tables.tex')
    """

    tables: tuple[ReproducedTable, ...]
    skipped: tuple[str, ...] = ()
    contradictions: tuple[Contradiction, ...] = ()
    solver: str
    machine: str = field(repr=False)
    command: str = field(repr=False)

    def write(self, out: StrPath) -> Path:
        """Write the tables to ``out``, as ``.md``, ``.html`` or ``.tex``, and return its path."""
        from fasopt.campaigns.reporting.report_files import save_document
        from fasopt.reproduction.reproduction_report import reproduction_document

        faults = [f"{c.instance}: {fault}" for c in self.contradictions for fault in c.faults]
        facts = [f"Solver: {self.solver}, on one thread", f"Machine: {self.machine}"]
        if "--data" in self.command:
            facts += [
                "DIR holds the classic graphs; --download in place of --data DIR fetches them"
            ]
        if self.skipped:
            facts += [f"Left out for want of the graphs: Tables {', '.join(self.skipped)}"]
        command = f"{self.command} --out {Path(out).name}"
        return save_document(reproduction_document(self.tables, faults, command, facts), out)

    def to_dict(self) -> dict[str, Any]:
        """The object that ``--json`` prints."""
        return {
            "solver": self.solver,
            "machine": self.machine,
            "skipped": list(self.skipped),
            "contradictions": [found.to_dict() for found in self.contradictions],
            "tables": [table.to_dict() for table in self.tables],
        }


@public
def reproduce(
    *,
    tables: Iterable[str | int] | int = (),
    data: StrPath | None = None,
    solver: str = "fable",
    time_limit: float = published.TIME_LIMIT,
    jobs: int = 1,
    campaign: StrPath | None = None,
    on_step: Callable[[str], None] | None = None,
) -> Reproduction:
    """Tables 1, 2, 3, 4-1 and 4-2 of Lee and Johnson (1988), with our figures beside theirs.

    Args:
        tables: Which to make; "4" stands for both of its parts. By default all, though Tables 1
            to 3 are skipped if the classic graphs are not at hand.
        data: The folder of those graphs. By default, where :func:`download_graphs` caches them.
        solver: The backend. Table 2 always runs the heuristic of ``fable``.
        time_limit: Seconds for each problem of Tables 1 and 2.
        jobs: How many of those runs go on at once.
        campaign: A folder in which to store those runs, and to resume them.
        on_step: Called with a few words at each step.

    Returns:
        A Reproduction, which holds the tables and can write them.

    Raises:
        Interrupted: On Ctrl-C. Its ``result`` holds the tables that were finished.

    Examples:
        >>> fasopt.reproduce(tables=["4-1"]).tables[0].verdict
        "All 8 rows are the paper's, and every step is proven."
    """
    Options(time_limit=time_limit)
    version, asked = load(solver).version(), _table_names(several(tables))
    wanted = asked or list(_GRAPHS)
    files = _find(data, [graph for name in wanted for graph in _GRAPHS[name]], insist=bool(asked))
    skipped = [name for name in wanted if _GRAPHS[name] and not files]
    work = _Work(files, solver, time_limit, affordable_jobs(jobs, 1), campaign, on_step)
    done: list[ReproducedTable] = []

    def so_far() -> Reproduction:
        return Reproduction(
            tables=tuple(sorted(done, key=lambda table: table.name)),
            skipped=tuple(skipped),
            contradictions=cross_validate(work.rows, {}),
            solver=f"{solver} {version}",
            machine=describe_machine(machine.hardware(), machine.versions()),
            command=work.command(asked),
        )

    try:
        for table in work.tables([name for name in wanted if name not in skipped]):
            done.append(table)
    except KeyboardInterrupt:
        raise Interrupted(so_far()) from None
    return so_far()


def _table_names(asked: Iterable[str | int]) -> list[str]:
    names = set()
    for name in map(str, asked):
        meant = ["4-1", "4-2"] if name == "4" else [name.replace(".", "-")]
        if meant[0] not in _GRAPHS:
            raise InputError(f"there is no table {name!r}; choose from {', '.join(_GRAPHS)}")
        names.update(meant)
    return sorted(names)


def _find(data: StrPath | None, names: list[str], *, insist: bool) -> dict[str, Path]:
    if not names:
        return {}
    if data is not None:
        return graphs.find_graphs(Path(data), names)
    cache = graphs.cache_folder()
    if all((cache / name).exists() for name in names):
        return graphs.find_graphs(cache, names)
    if insist:
        raise InputError("Tables 1 to 3 need the classic graphs; add --download, or --data DIR")
    return {}


@dataclass
class _Work:
    files: Mapping[str, Path]
    solver: str
    time_limit: float
    jobs: int
    campaign: StrPath | None
    on_step: Callable[[str], None] | None
    rows: list[RunRecord] = field(default_factory=list)

    def tables(self, names: list[str]) -> Iterator[ReproducedTable]:
        self._say(f"loading {self.solver} (a native solver compiles once, on its first run)")
        load(self.solver).prepare()
        for name in names:
            if name not in ("1", "2"):
                self._say(f"Table {name}")
                yield (
                    table_3(self.files, self.solver) if name == "3" else table_4(name, self.solver)
                )
        if "1" in names or "2" in names:
            exact = self._run("1", published.TABLE_1, self.solver, {})
            if "1" in names:
                yield table_1(exact)
            if "2" in names:
                yield table_2(
                    self._run("2", published.TABLE_2, "fable", {"heuristic": True}), exact
                )

    def command(self, asked: list[str]) -> str:
        words = ["fasopt reproduce", *(f"--table {name}" for name in asked)]
        words += ["--data DIR"] if self.files else []
        words += [f"--solver {self.solver}"] if self.solver != "fable" else []
        if self.time_limit != published.TIME_LIMIT:
            words.append(f"--time-limit {self.time_limit:g}")
        return " ".join(words + ([f"--jobs {self.jobs}"] if self.jobs > 1 else []))

    def _run(
        self, table: str, stagings: Iterable[int | None], solver: str, settings: Mapping[str, Any]
    ) -> tuple[RunRecord, ...]:
        def progress(tally: Tally) -> None:
            self._say(f"Table {table}: {tally.finished} of {tally.total} runs done")

        rows = bench(
            talbot_problems(self.files),
            solvers=[solver],
            stagings=stagings,
            settings=settings,
            time_limit=self.time_limit,
            jobs=self.jobs,
            out=self.campaign,
            progress=progress,
        ).rows
        self.rows += rows
        return rows

    def _say(self, text: str) -> None:
        if self.on_step is not None:
            self.on_step(text)
