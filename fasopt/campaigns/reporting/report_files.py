"""Writing a document in the format that its file's extension names."""

import base64
from pathlib import Path

from fasopt.campaigns.reporting.blocks import Chart, Document, NumberCell, ReportTable
from fasopt.campaigns.reporting.markup import (
    document_as_markdown,
    one_line,
    table_as_csv,
    table_as_latex,
)
from fasopt.errors import InputError
from fasopt.files import StrPath, write_atomically

_TABLE_FORMATS = {"csv": table_as_csv, "tex": table_as_latex}
_EXTENSIONS = (".html", ".htm", ".md", ".tex")


def check_report_path(out: StrPath) -> None:
    """Refuse a bad name before the work that would fill it."""
    if Path(out).suffix.lower() not in _EXTENSIONS:
        raise InputError(
            "a report is written as .html, .md or .tex; the first two come with CSV tables",
            file=out,
        )
    if Path(out).is_dir():
        raise InputError("is a folder, and a report needs a file", file=out)


def save_document(document: Document, out: StrPath) -> Path:
    """HTML and Markdown get a folder ``NAME-files`` beside them, with each table as CSV and LaTeX.

    Markdown keeps its pictures there too; a page needs nothing but itself.
    """
    check_report_path(out)
    path = Path(out)
    if path.suffix.lower() == ".tex":
        return write_atomically(path, "\n".join(map(table_as_latex, document.tables)))
    files = path.with_name(f"{path.stem}-files")
    for table in document.tables:
        for extension, render in _TABLE_FORMATS.items():
            write_atomically(files / f"{table.name}.{extension}", render(table))
    if path.suffix.lower() != ".md":
        return write_atomically(path, _page(document))
    from fasopt.plots.chart_files import save

    for section in document.sections:
        for block in section.blocks:
            if isinstance(block, Chart):
                save(block.axes, files / f"{block.name}.png", dpi=110)
    return write_atomically(path, document_as_markdown(document, files.name))


def _page(document: Document) -> str:
    from fasopt.pages.html import environment, inline_svg

    page = (
        environment("fasopt.campaigns")
        .get_template("report.html")
        .render(
            document=document,
            kind=lambda block: type(block).__name__,
            is_best=lambda cell: isinstance(cell, NumberCell) and cell.best,
            text=lambda content: one_line(str(content)),
            inline_svg=inline_svg,
            download=_download,
        )
    )
    return page + "\n"


def _download(table: ReportTable, extension: str) -> str:
    content = base64.b64encode(_TABLE_FORMATS[extension](table).encode()).decode()
    return f"data:text/plain;charset=utf-8;base64,{content}"
