"""Stage 3: from a grid to tasks. ``importer`` calls the steps in turn."""
