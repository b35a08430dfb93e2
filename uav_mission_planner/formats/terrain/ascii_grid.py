"""The check of an ESRI ASCII grid's values. GDAL reads a word as 0, and shifts all that follows a gap."""

import re
from pathlib import Path

import numpy as np

from uav_mission_planner.formats.parsing.limits import MIB
from uav_mission_planner.model.errors import InputError

HEADER = re.compile(rb"(?i)(\s*(ncols|nrows|[xy]llc\w+|cellsize|d[xy]|nodata\w*)\s+\S+)*")
OF_NUMBERS = b"0123456789+-.,eE \t\r\n\x1a"
CHUNK_BYTES = 8 * MIB


def check_values(path: Path, count: int) -> None:
    found = 0
    with path.open("rb") as file:
        header = HEADER.match(file.read(4096))
        file.seek(header.end() if header else 0)
        while chunk := file.read(CHUNK_BYTES) + file.readline(CHUNK_BYTES):
            if (text := chunk.lower().replace(b"nan", b"0")).translate(None, OF_NUMBERS):
                word = next(each for each in text.split() if each.translate(None, OF_NUMBERS))
                raise InputError(
                    f"'{word[:20].decode(errors='replace')}' is no height; write a void as -9999"
                )
            is_value = np.frombuffer(b" " + chunk, np.uint8) > ord(" ")
            found += int(np.count_nonzero(is_value[1:] > is_value[:-1]))
    if found != count:
        raise InputError(f"has {found:,} heights, but its header says {count:,}")
