"""Text tables with a header, separated by commas, tabs or semicolons."""

import csv
import io
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from uav_mission_planner.formats.files import read_text
from uav_mission_planner.model.errors import InputError

SEPARATORS = ",\t;"


@dataclass(frozen=True)
class Table:
    header: list[str]
    columns: set[str]  # those of the wanted ones that it has
    rows: list[tuple[int, dict[str, str]]]  # the line number, and the cells of those columns

    @property
    def header_text(self) -> str:
        return ", ".join(f"'{cell[:40]}'" for cell in self.header[:12])


def read_rows(path: Path, spellings: Mapping[str, Sequence[str]]) -> Table:
    """`spellings` has the headings, in lower case, under which each wanted column may stand."""
    (_, header), *body = _numbered_cells(read_text(path))
    columns = {}
    for name, headings in spellings.items():
        found = [column for column, cell in enumerate(header) if cell.lower() in headings]
        if len(found) > 1:
            raise InputError(f"the column '{name}' is there twice")
        if found:
            columns[name] = found[0]
    rows = []
    for line, cells in body if columns else ():
        if any(cells[len(header) :]):
            raise InputError(
                f"line {line}: {len(cells)} values under {len(header)} columns; write decimals with a point"
            )
        rows.append((line, {name: cells[at] if at < len(cells) else "" for name, at in columns.items()}))
    return Table(header, set(columns), rows)


def _numbered_cells(text: str) -> list[tuple[int, list[str]]]:
    """Comment lines count only above the header: below it, # may start an id."""
    lines = io.StringIO(text, newline="").readlines()
    starts = (number for number, line in enumerate(lines) if not re.match(r'[\s,;"]*(#|$)', line))
    if (start := next(starts, None)) is None:
        raise InputError("is empty; it needs at least a header")
    separator = max(SEPARATORS, key=lines[start].count)
    reader = csv.reader(lines[start:], delimiter=separator, skipinitialspace=True, strict=True)
    try:
        rows = [(start + reader.line_num, [cell.strip() for cell in cells]) for cells in reader]
    except csv.Error as error:
        raise InputError(f"line {start + reader.line_num}: not a valid table: {error}") from None
    return [(line, cells) for line, cells in rows if any(cells)]
