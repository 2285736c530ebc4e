"""The cells that the readers hand out. They are defined with the table, in `louq_core.study.cells`."""

from louq_core.study.cells import Cell, as_text

__all__ = ["Cell", "as_text"]
