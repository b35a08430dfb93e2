"""Between latitude and longitude and the local plane."""

from functools import lru_cache
from typing import TYPE_CHECKING

from uav_mission_planner.model.errors import check_number
from uav_mission_planner.model.scenario import Origin, Position

if TYPE_CHECKING:
    from pyproj import Proj


@lru_cache(maxsize=8)
def _plane(origin: Origin) -> "Proj":
    from pyproj import Proj  # slow to import, and local fields never need it

    # Azimuthal equidistant: bearings and distances from the origin are true, and north is true north.
    return Proj(proj="aeqd", lat_0=origin.lat, lon_0=origin.lon, ellps="WGS84")


def to_local(origin: Origin, lat: float, lon: float) -> Position:
    check_number("lat", lat, -90, 90)
    check_number("lon", lon, -180, 180)
    return Position(*_plane(origin)(lon, lat))
