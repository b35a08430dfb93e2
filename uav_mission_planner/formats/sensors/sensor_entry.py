"""A sensor as a file gives it, before there is an origin or a default demand."""

from typing import NamedTuple


class SensorEntry(NamedTuple):
    id: str
    east: float  # metres, or degrees of longitude
    north: float
    is_geographic: bool
    demand_mbit: float | None
    place: str = ""  # in its file
    as_written_m: tuple[float, float] | None = None  # x and y, if it was projected by its file's word alone
    elevation_m: float | None = None
    range_m: float | None = None
