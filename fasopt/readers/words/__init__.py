"""Stage 2: what one cell says, as a header, a number, an id or a list of tasks."""
