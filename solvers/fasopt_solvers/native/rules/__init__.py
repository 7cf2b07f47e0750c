"""Rules in the native searches.

``reduction`` merges tasks and brings every kind of rule into a few forms. ``tables`` lays these out
as arrays for one end of the line, and ``station`` holds the kernels' checks on them.
"""
