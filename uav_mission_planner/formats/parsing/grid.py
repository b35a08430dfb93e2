"""A file of any format as a table."""

from collections.abc import Iterable
from typing import NamedTuple

Cell = str | float  # a workbook and GeoJSON have real numbers
Row = tuple[str, list[Cell]]  # where it stands, such as "line 7", and its cells


class Grid(NamedTuple):
    header: list[str]
    rows: Iterable[Row]
    separator: str = ""  # of a text table
    notes: tuple[str, ...] = ()  # for the line that says what was read
