"""Stage 5: the rules of the line, from columns, sheets, files and .alb sections."""
