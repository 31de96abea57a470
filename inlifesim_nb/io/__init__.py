"""Readers for the files that users bring."""

from ..core import keep_former_names

# A pickled scenario with a file names this class.
keep_former_names(f"{__name__}.tables", {"Source": "io.table.reader.Source"})
