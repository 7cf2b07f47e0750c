"""The words about an answer that the terminal, the page and the workbook share."""
