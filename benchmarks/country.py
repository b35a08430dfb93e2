"""What a zone file for a whole country adds to a plan."""

import json
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np

from benchmarks.plan_process import plan_usage
from benchmarks.tables import print_header, print_row
from uav_mission_planner.model.arrays import Floats

SIZE_BYTES = 20e6
CORNERS = 120
FIELD = "id,lat,lon\n1,48.2,11.3\n2,48.21,11.32\n3,48.19,11.33\n"


def _ring(number: int) -> Floats:
    """Wavy discs on a grid of 5 km, which begins between the sensors."""
    angles_rad = np.linspace(0, 2 * np.pi, CORNERS + 1)
    radii_deg = 0.003 * (1 + 0.2 * np.sin(3 * angles_rad))
    centre = (11.315 + 0.07 * (number % 90), 48.2 + 0.045 * (number // 90))
    return np.round(
        centre + np.column_stack([np.cos(angles_rad), np.sin(angles_rad)]) * radii_deg[:, None], 7
    )


def _geojson(ring: Floats) -> str:
    return json.dumps({"type": "Feature", "geometry": {"type": "Polygon", "coordinates": [ring.tolist()]}})


def _ed269(ring: Floats) -> str:
    area = {"type": "Polygon", "coordinates": [ring.tolist()]}
    return json.dumps({"restriction": "PROHIBITED", "geometry": [{"horizontalProjection": area}]})


def _kml(ring: Floats) -> str:
    outline = f"<coordinates>{' '.join(f'{lon},{lat},0' for lon, lat in ring.tolist())}</coordinates>"
    boundary = f"<outerBoundaryIs><LinearRing>{outline}</LinearRing></outerBoundaryIs>"
    return f"<Placemark><Polygon>{boundary}</Polygon></Placemark>"


def _openair(ring: Floats) -> str:
    def angle(degrees: float) -> str:
        return f"{degrees // 1:.0f}:{degrees * 60 % 60 // 1:02.0f}:{degrees * 3600 % 60:05.2f}"

    return "AC R\nAL GND\n" + "".join(f"DP {angle(lat)} N {angle(lon)} E\n" for lon, lat in ring.tolist())


# By name: how a zone is written, what stands between two, and what stands around all.
FORMATS: dict[str, tuple[Callable[[Floats], str], str, str]] = {
    "GeoJSON": (_geojson, ",", '{"type": "FeatureCollection", "features": [%s]}'),
    "ED-269": (_ed269, ",", '{"UASZoneList": [%s]}'),
    "KML": (_kml, "\n", "<kml>%s</kml>"),
    "OpenAir": (_openair, "\n", "%s"),
}


def _planned(field: Path, *flags: object) -> Floats:
    usage = plan_usage(field, "--base=48.2,11.299", *flags)
    return np.array([usage.cpu_s, usage.peak_mib])


def country() -> None:
    """What a zone file of 20 MB adds to `uav-mission plan`, against one with only the zone on the field."""
    print_header("Format", "Zones", "CPU seconds", "MiB")
    with tempfile.TemporaryDirectory() as folder:
        field, zones = Path(folder, "field.csv"), Path(folder, "zones")
        field.write_text(FIELD)
        _planned(field)  # which may compile
        for name, (written, between, around) in FORMATS.items():
            costs = []
            for count in (1, round(SIZE_BYTES / len(written(_ring(0))))):
                zones.write_text(around % between.join(written(_ring(each)) for each in range(count)))
                costs.append(_planned(field, "--no-fly", zones))
            added_s, added_mib = (costs[1] - costs[0]).tolist()
            print_row([name, count, added_s, round(added_mib)])
