"""The process in which GDAL reads for `gis_file`: a request on standard input, layers on standard output.

It is run by its path, as importing the package would take longer than the reading.
"""

import json
import os
import resource
import sys
from typing import Any

DRIVERS = {"ESRI Shapefile", "GPKG", "FlatGeobuf"}
SETTINGS = {"SHAPE_RESTORE_SHX": "YES", "OGR_SQLITE_ALLOW_EXTERNAL_ACCESS": "NO", "PROJ_NETWORK": "OFF"}
ONE_THREAD = {"OPENBLAS_NUM_THREADS": "1"}  # each reserves memory, which counts against the limit
RESTARTED = "UAV_MISSION_GDAL_IS_CONFINED"
MOST_MEMORY_BYTES = 4 * 2**30


def main() -> None:
    import pyogrio

    if others := pyogrio.list_drivers().keys() - DRIVERS:
        if RESTARTED in os.environ:
            sys.exit(f"the drivers {', '.join(sorted(others))} cannot be turned off")
        # GDAL looks at GDAL_SKIP only as it starts.
        confined = {"GDAL_SKIP": ",".join(others) + ",", RESTARTED: "1"}
        os.execve(sys.executable, [sys.executable, *sys.argv], os.environ | SETTINGS | ONE_THREAD | confined)
    if resource.getrlimit(resource.RLIMIT_DATA)[0] == resource.RLIM_INFINITY:
        resource.setrlimit(resource.RLIMIT_DATA, (MOST_MEMORY_BYTES, resource.RLIM_INFINITY))
    request, names, layers = json.load(sys.stdin), [], []
    for file, dataset in request["files"].items():
        for layer, geometry_type in pyogrio.list_layers(file).tolist():
            name = layer if file.endswith(".gpkg") else dataset
            names += [name] * (geometry_type is not None)
            if geometry_type is not None and name.lower() == (request["layer"] or name).lower():
                layers.append({"name": name, **_read(file, layer, request["most_features"] + 1)})
    json.dump({"names": names, "layers": layers}, sys.stdout, default=str)


def _read(file: str, layer: str, most_features: int) -> dict[str, Any]:
    from pyogrio.raw import read

    about, _, shapes, columns = read(
        file, layer, force_2d=True, max_features=most_features, datetime_as_string=True
    )
    # An empty number comes as NaN, which alone differs from itself.
    values = ([each if each == each else None for each in column.tolist()] for column in columns)
    return {
        "crs": None if "undefined" in (about["crs"] or "undefined").lower()[:40] else about["crs"],
        "shapes": [shape and shape.hex() for shape in shapes],
        "fields": dict(zip(about["fields"].tolist(), values, strict=True)),
    }


if __name__ == "__main__":
    del sys.path[0]  # this folder, whose modules could hide others of their names
    try:
        main()
    except Exception as error:
        sys.exit(" ".join(str(error).split()) or type(error).__name__)
