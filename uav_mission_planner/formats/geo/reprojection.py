"""Coordinate reference systems other than WGS 84 degrees."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from uav_mission_planner.formats.sensors.sensor_entry import SensorEntry
from uav_mission_planner.model.arrays import Flags, Floats
from uav_mission_planner.model.errors import InputError

BEYOND_ITS_AREA_DEG = 10.0  # countries use one UTM zone well beyond its edges


class System:
    def __init__(self, name: str) -> None:
        from pyproj import CRS, Transformer
        from pyproj.exceptions import ProjError

        self._name = name
        try:
            self._crs = CRS.from_user_input(int(name) if name.isdecimal() else name)
            self._transformer = Transformer.from_crs(self._crs, "EPSG:4326", always_xy=True)
        except ProjError:
            raise InputError(f"'{name}' is not a known coordinate system; write it like EPSG:32632") from None
        self.is_geographic: bool = self._crs.is_geographic
        if not (self.is_geographic or self._crs.is_projected):
            raise InputError(f"{name} is neither a projected nor a geographic system")

    def degrees(self, east: ArrayLike, north: ArrayLike) -> tuple[Floats, Floats, Flags]:
        """Longitudes and latitudes, and which of them are where the system is used."""
        lons, lats = map(np.atleast_1d, self._transformer.transform(east, north))
        area, is_usual = self._crs.area_of_use, np.isfinite(lons) & np.isfinite(lats)
        if area is not None and is_usual.all():
            width_deg = (area.east - area.west) % 360 or 360
            is_usual &= (lons - area.west + BEYOND_ITS_AREA_DEG) % 360 <= width_deg + 2 * BEYOND_ITS_AREA_DEG
            is_usual &= (area.south - BEYOND_ITS_AREA_DEG <= lats) & (
                lats <= area.north + BEYOND_ITS_AREA_DEG
            )
        return lons, lats, is_usual

    def converted(self, entries: Sequence[SensorEntry], are_metres: bool) -> list[SensorEntry]:
        """`are_metres` if they are so whatever the system's own unit."""
        places = np.array([(entry.east, entry.north) for entry in entries]).reshape(-1, 2)
        unit_m = (
            self._crs.axis_info[0].unit_conversion_factor if are_metres and not self.is_geographic else 1.0
        )
        lons, lats, is_usual = self.degrees(*(places / unit_m).T.tolist())
        if not is_usual.all():
            entry = entries[int(np.argmin(is_usual))]
            raise InputError(
                f"{entry.place}: {entry.east:.10g}, {entry.north:.10g} is far "
                f"outside the area of {self._name}; "
                "check --crs, and that x is the easting (--columns)"
            )
        rows = zip(entries, lons.tolist(), lats.tolist(), strict=True)
        return [entry._replace(east=lon, north=lat, is_geographic=True) for entry, lon, lat in rows]
