"""Stage 4: precedences, from columns of lists, tables of arcs and matrices."""
