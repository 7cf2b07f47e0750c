"""Laying out a workbook's sheets for paper, and a station's sheet to be hung at the line."""

from typing import TYPE_CHECKING

from fasopt.writers.line_sheets import STATION_SHEET

if TYPE_CHECKING:
    from openpyxl.worksheet.worksheet import Worksheet

_UPRIGHT_WIDTH = 95  # characters that fit across an upright page


def lay_out(sheet: "Worksheet") -> None:
    """One page wide, with the sheet's name and its header row on every page."""
    from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
    from openpyxl.worksheet.properties import PageSetupProperties

    wide = sum(column.width for column in sheet.column_dimensions.values()) > _UPRIGHT_WIDTH
    sheet.page_setup.orientation = "landscape" if wide else "portrait"
    sheet.page_setup.fitToHeight = 0
    sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
    sheet.print_title_rows = "1:1"
    if sheet.oddHeader is not None:
        sheet.oddHeader.left.text, sheet.oddHeader.left.size = "&A", 18
        sheet.oddHeader.right.text = "&F"
    is_work_list = sheet.title.startswith(STATION_SHEET)
    wrapped, bold = Alignment(wrap_text=True, vertical="top"), Font(bold=True)
    rule, wash = Border(bottom=Side("thin", "BFC7D0")), PatternFill("solid", "EDF0F4")
    for row in sheet.iter_rows():
        for cell in row:
            if isinstance(cell.value, float) and cell.value != round(cell.value, 4):
                cell.number_format = "0.00##"
            if is_work_list or len(str(cell.value)) > 50:
                cell.alignment = wrapped
            if is_work_list:
                cell.border = rule
            if is_work_list and not isinstance(row[0].value, int):  # the header and the totals
                cell.font, cell.fill = bold, wash
