"""A long text table as columns of numbers, a block at a time, so that its cells never fill the memory."""

import csv
import datetime
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import islice

import numpy as np

from uav_mission_planner.formats.parsing.grid import is_blank
from uav_mission_planner.formats.parsing.typed_numbers import decimal_mark, read_number, split_unit
from uav_mission_planner.model.arrays import Floats
from uav_mission_planner.model.errors import InputError, located

BLOCK_CHARACTERS = 200_000
_LINE_END = re.compile(r"\r\n?|\n")
_COMMENT = re.compile(r"\s*(#(?!N/A)|//|%)")
_CLOCK = r"(\d\d?):(\d\d)(?::(\d\d(?:[.,]\d+)?))? ?([AP]M)?"
_DATE = r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)"
_MOMENT = re.compile(rf"(?:{_DATE}[T _]+)?{_CLOCK} ?(?:Z|UTC|([+-])(\d\d):?(\d\d)?)?", re.IGNORECASE)
_EPOCH = datetime.date(1970, 1, 1)

Block = tuple[list[int], list[list[str]]]  # line numbers, and the cells of those lines


def blocks(text: str, header_line: int, separator: str) -> Iterator[Block]:
    """The rows below the header, which is on that line counting from 1."""
    ends = list(islice(_LINE_END.finditer(text), header_line))
    start, number = ends[-1].end() if len(ends) == header_line else len(text), header_line + 1
    while start < len(text):
        end = match.end() if (match := _LINE_END.search(text, start + BLOCK_CHARACTERS)) else len(text)
        lines = text[start:end].replace("\r\n", "\n").replace("\r", "\n").removesuffix("\n").split("\n")
        kept = [at for at, line in enumerate(lines) if line.strip(' \t,;"') and not _COMMENT.match(line)]
        try:
            rows = [_cells(lines[at], separator) for at in kept]
        except csv.Error as error:
            raise InputError(f"after line {number}: not a valid table: {error}") from None
        yield [number + at for at in kept], rows
        start, number = end, number + len(lines)


def _cells(line: str, separator: str) -> list[str]:
    if separator.startswith(" "):
        return line.split() if separator == " " else re.split(r"\s{2,}|\t", line.strip())
    if '"' in line:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    return line.split(separator)


def read_numbers(name: str, cells: Sequence[str], lines: Sequence[int], separator: str) -> Floats:
    """NaN for a blank. A logger does not group its thousands, so a lone mark is the decimal one."""
    with suppress(ValueError):
        return np.array(cells, float)
    with suppress(ValueError):
        return np.array([cell.replace(",", ".") or "nan" for cell in cells], float)
    mark = decimal_mark(cells[:100]) or ("," if separator == ";" else ".")

    def read(cell: str) -> float:
        with suppress(ValueError):
            return float(cell.replace(mark, "."))
        if split_unit(cell)[1]:
            raise InputError(f"{name} must be a number, not '{cell[:60]}'; a unit belongs in the heading")
        return read_number(name, split_unit(cell)[0], mark, True)

    return _read_each(read, cells, lines)


def read_moments(name: str, cells: Sequence[str], lines: Sequence[int]) -> Floats:
    """Seconds since 1970 from ISO times, or since midnight from times of day."""

    def read(cell: str) -> float:
        with suppress(ValueError):  # much faster, but it knows fewer forms
            moment = datetime.datetime.fromisoformat(cell)
            return (moment if moment.tzinfo else moment.replace(tzinfo=datetime.timezone.utc)).timestamp()
        with suppress(ValueError):
            return _moment_s(cell)
        raise InputError(
            f"{name} must be a number or a time such as 2024-05-31T14:07:09.5, not '{cell[:60]}'"
        )

    return _read_each(read, cells, lines)


def _moment_s(cell: str) -> float:
    if not (match := _MOMENT.fullmatch(cell)):
        raise ValueError(cell)
    year, month, day, first, second, third, half, sign, zone_h, zone_min = match.groups()
    days = (datetime.date(int(year), int(month), int(day)) - _EPOCH).days if year else 0
    if third is None:
        raise ValueError(cell)  # hours and minutes, or minutes and seconds
    hours = int(first) % 12 + 12 * (half.upper() == "PM") if half else int(first)
    zone_s = (3600 * int(zone_h or 0) + 60 * int(zone_min or 0)) * (-1 if sign == "-" else 1)
    return 86_400 * days + 3600 * hours + 60 * int(second) + float(third.replace(",", ".")) - zone_s


def read_day(cell: str) -> datetime.date | None:
    """Only with the year first, as 01/02/2024 is two different days."""
    if match := re.match(_DATE, cell.strip()):
        with suppress(ValueError):
            return datetime.date(*map(int, match.groups()))
    return None


def _read_each(read: Callable[[str], float], cells: Sequence[str], lines: Sequence[int]) -> Floats:
    values = np.full(len(cells), np.nan)
    for at, cell in enumerate(map(str.strip, cells)):
        try:
            if not is_blank(cell):
                values[at] = read(cell)
        except InputError:
            with located(f"line {lines[at]}"):
                raise
    return values
