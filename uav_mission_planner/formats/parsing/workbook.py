"""Excel workbooks."""

import io
import warnings
from collections.abc import Iterator
from itertools import chain, islice
from typing import Any

from uav_mission_planner.formats.parsing.delimited import LINES_SEARCHED, KeyColumns, has_numbers
from uav_mission_planner.formats.parsing.grid import Cell, Grid, Row
from uav_mission_planner.model.errors import InputError

MOST_COLUMNS, MOST_ROWS = 256, 2**20


def read_workbook(content: bytes, sheet: str | None, key_columns: KeyColumns) -> Grid:
    """The one sheet that has a sensor table. Formulas count with the values that were saved for them."""
    from openpyxl import load_workbook  # slow to import; it parses with defusedxml

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of styles and extensions that it passes over
            sheets = {
                each.title: each
                for each in load_workbook(io.BytesIO(content), True, data_only=True).worksheets
            }
    except Exception as error:  # it lets through whatever its parsers raise
        raise InputError(f"is not a workbook that can be read: {error}") from None
    if sheet is not None and sheet not in sheets:
        raise InputError(f"has no sheet '{sheet}', but {', '.join(map(repr, sheets))}")
    grids = {name: _grid(sheets[name], key_columns) for name in sheets if sheet in (None, name)}
    tables = [name for name, grid in grids.items() if key_columns(grid.header)]
    if len(tables) > 1:
        raise InputError(
            f"the sheets {' and '.join(map(repr, tables))} all have positions; choose with --sheet"
        )
    if not grids:
        raise InputError("has no sheet with cells")
    return grids[(tables or list(grids))[0]]


def _grid(sheet: Any, key_columns: KeyColumns) -> Grid:
    rows = _rows(sheet)
    first = [row for row in islice(rows, LINES_SEARCHED) if any(cell != "" for cell in row[1])]
    headers = [[str(cell) for cell in cells] for _, cells in first] or [[]]
    start = next((number for number, header in enumerate(headers) if key_columns(header)), 0)
    header = headers[start]
    if (keys := key_columns(header)) and has_numbers(header, keys):
        header, start = [f"column {number}" for number in range(1, len(header) + 1)], start - 1
    return Grid(header, chain(first[start + 1 :], rows), notes=(f"sheet '{sheet.title}'",))


def _rows(sheet: Any) -> Iterator[Row]:
    sheet.reset_dimensions()  # some programs write wrong ones
    try:
        for number, values in enumerate(islice(sheet.iter_rows(values_only=True), MOST_ROWS), 1):
            yield f"row {number}", [_cell(value) for value in values[:MOST_COLUMNS]]
    except Exception as error:
        raise InputError(f"sheet '{sheet.title}' cannot be read: {error}") from None


def _cell(value: Any) -> Cell:
    return value if type(value) in (int, float) else "" if value is None else str(value).strip()
