"""The reproduction as a document, with a chart for each of Tables 1 and 2."""

from collections.abc import Iterator, Sequence

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from fasopt.campaigns.reporting.blocks import (
    Block,
    Bullets,
    Chart,
    Command,
    Document,
    Finding,
    Paragraph,
    Section,
)
from fasopt.plots import style
from fasopt.reproduction.reproduced_table import ReproducedTable, side_by_side

_LEAD = (
    "The tables of H. F. Lee and R. V. Johnson, A Line Balancing Strategy for Designing Flexible "
    "Assembly Systems (University of Michigan, Technical Report 88-15), beside ours."
)
_CHARTED = {"1": ("proven", "problems proven"), "2": ("optima", "proven optima found")}


def reproduction_document(
    tables: Sequence[ReproducedTable], faults: Sequence[str], command: str, facts: Sequence[str]
) -> Document:
    sections = [Section(f"Table {table.name}", list(_blocks(table))) for table in tables]
    if faults:
        sections.insert(0, Section("Disagreements", [Bullets(faults)]))
    set_up = Section("Set-up", [Command(command), Bullets(facts)])
    return Document("Reproducing the 1988 paper", _LEAD, [*sections, set_up])


def _blocks(table: ReproducedTable) -> Iterator[Block]:
    if table.matches is None:
        yield Paragraph(table.verdict)
    elif table.matches:
        yield Finding("good", "Reproduced.", table.verdict)
    else:
        yield Finding("bad", "Not reproduced.", table.verdict)
    yield side_by_side(table)
    yield Paragraph(table.note)
    if table.name in _CHARTED:
        figure, meaning = _CHARTED[table.name]
        caption = f"The {meaning} at each staging capacity, of 64 problems."
        yield Chart(f"table-{table.name}-chart", caption, _chart(table, figure, meaning))


def _chart(table: ReproducedTable, figure: str, meaning: str) -> Axes:
    ax = style.axes(None, 3)
    rows = [row for row in table.rows if isinstance(row.problem["staging"], int)]
    stagings = [str(row.problem["staging"]) for row in rows]
    ax.plot(
        stagings, [row.report[figure] for row in rows], "s-", c=style.ORANGE, label="1988 paper"
    )
    ax.plot(stagings, [row.ours[figure] for row in rows], "o-", c=style.BLUE, label="ours")
    ax.yaxis.set_major_locator(MaxNLocator(integer=True))
    style.dress(ax, x="staging capacity R", y=meaning)
    style.legend(ax)
    return ax
