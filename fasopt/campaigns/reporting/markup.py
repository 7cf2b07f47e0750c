"""Tables and documents as CSV, LaTeX and Markdown, in which a user's text stays text."""

import re
from collections.abc import Iterable, Iterator
from urllib.parse import quote

from fasopt.campaigns.reporting.blocks import (
    Block,
    Bullets,
    Chart,
    Command,
    Document,
    Finding,
    NumberCell,
    Paragraph,
    ReportTable,
)
from fasopt.writers.spreadsheets import csv_bytes

_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff]+")
_LATEX = str.maketrans(
    {character: f"\\{character}" for character in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "×": r"$\times$"}
    | {"[": "{[}", "]": "{]}", "*": "{*}", "–": "--"}  # after \\, a [ or a * would be an argument
)


def one_line(text: str) -> str:
    return _CONTROLS.sub(" ", text)


def table_as_csv(table: ReportTable) -> str:
    def field(cell: str | NumberCell) -> str | float | None:
        if isinstance(cell, NumberCell):
            return None if cell.value is None else round(cell.value, 6)
        return one_line(cell)

    return csv_bytes([list(map(field, row)) for row in (table.headers, *table.rows)]).decode()


def table_as_latex(table: ReportTable) -> str:
    def field(cell: str | NumberCell) -> str:
        text = one_line(str(cell)).translate(_LATEX)
        return rf"\textbf{{{text}}}" if isinstance(cell, NumberCell) and cell.best else text

    def line(row: Iterable[str | NumberCell]) -> str:
        return "    " + " & ".join(map(field, row)) + r" \\"

    columns = "".join("r" if numeric else "l" for numeric in table.numeric)
    lines = [
        r"% Needs \usepackage{booktabs}",
        r"\begin{table}",
        r"  \centering",
        rf"  \caption{{{field(table.caption)}}}",
        rf"  \label{{tab:{table.name}}}",
        rf"  \begin{{tabular}}{{{columns}}}",
        *(r"    \toprule", line(table.headers), r"    \midrule"),
        *map(line, table.rows),
        *(r"    \bottomrule", r"  \end{tabular}", r"\end{table}"),
    ]
    return "\n".join(lines) + "\n"


def document_as_markdown(document: Document, files: str) -> str:
    """``files`` is the folder, beside the document, that holds its pictures and tables."""
    parts = [f"# {_escaped(document.title)}", _escaped(document.lead)]
    for section in document.sections:
        parts.append(f"## {_escaped(section.heading)}")
        parts += (part for block in section.blocks for part in _markdown(block, quote(files)))
    return "\n\n".join(parts) + "\n"


def _markdown(block: Block, files: str) -> Iterator[str]:
    match block:
        case Paragraph(text):
            yield _escaped(text)
        case Finding(_, headline, text):
            yield f"**{_escaped(headline)}** {_escaped(text)}"
        case Bullets(items):
            yield "\n".join(f"- {_escaped(item)}" for item in items)
        case Command(text):
            yield f"    {one_line(text)}"
        case Chart(name, caption):
            yield f"![{name.replace('-', ' ')}]({files}/{name}.png)"
            yield _escaped(caption)
        case ReportTable(name, caption):
            yield f"{_escaped(caption)} ([CSV]({files}/{name}.csv), [LaTeX]({files}/{name}.tex))"
            if block.shown:
                yield _markdown_table(block)


def _markdown_table(table: ReportTable) -> str:
    def field(cell: str | NumberCell) -> str:
        text = _escaped(str(cell))
        return f"**{text}**" if isinstance(cell, NumberCell) and cell.best else text

    rule = ["--:" if numeric else ":--" for numeric in table.numeric]
    rows = [list(map(field, table.headers)), rule, *(list(map(field, row)) for row in table.rows)]
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def _escaped(text: str) -> str:
    return re.sub(r"[\\`*_\[\]<>|&$~#]|^[-+=]", r"\\\g<0>", one_line(text))
