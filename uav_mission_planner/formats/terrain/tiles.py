"""The files of an elevation model, opened so that GDAL can reach nothing else."""

import re
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from uav_mission_planner.formats.parsing.limits import MIB, check_limit
from uav_mission_planner.formats.terrain.ascii_grid import check_values
from uav_mission_planner.model.arrays import Floats
from uav_mission_planner.model.errors import InputError, located

FORMATS = "GeoTIFF, SRTM .hgt and ESRI ASCII"
SUFFIXES = (".tif", ".tiff", ".hgt", ".asc")  # of the tiles in a folder
SIDECARS = (".prj", ".tfw", ".tifw", ".tiffw", ".wld", ".aux.xml", ".msk")
TIFF_MARKS = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
MOST_TILES, MOST_BLOCK_BYTES = 20_000, 128 * MIB
SETTINGS = {"GDAL_CACHEMAX": 64 * MIB, "GTIFF_REPORT_COMPD_CS": "YES", "GTIFF_IGNORE_READ_ERRORS": "NO"}


@dataclass(frozen=True, eq=False)
class Tile:
    path: Path
    rows: int
    columns: int
    transform: Floats  # 3 by 3, from a column and a row at the cells' corners to east and north
    crs: str | None
    unit: str  # of its heights, as it declares it

    def read(self, rows: range, columns: range) -> Floats:
        """NaN where it has no value."""
        with _opened(self.path) as dataset:
            if dataset.driver == "AAIGrid":
                _check_once(self)
            window = ((rows.start, rows.stop), (columns.start, columns.stop))
            values = dataset.read(1, window=window, masked=True, out_dtype="float32").filled(np.nan)
            with np.errstate(all="ignore"):
                return np.asarray(values * dataset.scales[0] + dataset.offsets[0])


@lru_cache(maxsize=64)
def _check_once(tile: Tile) -> None:
    check_values(tile.path, tile.rows * tile.columns)


def find_tiles(path: Path) -> list[Tile]:
    """Of one file, or of a folder and those in it."""
    files = [path]
    if path.is_dir():
        found = (each for each in path.rglob("[!.]*") if each.suffix.lower() in SUFFIXES)
        files = sorted(each for each in found if not each.is_dir())
        with located(path):
            check_limit(len(files), MOST_TILES, "tiles")
            if not files:
                raise InputError(f"has no {', '.join(SUFFIXES)} files; unpack any archives")
    return [_tile(each) for each in files]


def _tile(path: Path) -> Tile:
    with _opened(path) as dataset:
        if dataset.count > 2 or np.dtype(dataset.dtypes[0].replace("complex_int16", "complex")).kind == "c":
            raise InputError("is a picture or has several bands; an elevation model has one band, of heights")
        transform = dataset.transform
        if transform.is_identity or not np.isfinite(transform[:6]).all() or transform.is_degenerate:
            raise InputError("does not say where its cells are; export it as a GeoTIFF")
        if np.prod(dataset.block_shapes[0]) * np.dtype(dataset.dtypes[0]).itemsize > MOST_BLOCK_BYTES:
            raise InputError("cannot be read in parts; rewrite it with gdal_translate -co TILED=YES")
        crs = dataset.crs.to_wkt() if dataset.crs else None
        return Tile(
            path, dataset.height, dataset.width, np.reshape(transform[:], (3, 3)), crs, dataset.units[0] or ""
        )


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    """From a folder that holds only the file and its sidecars, and by one driver."""
    with located(path), tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        driver = _driver(path)
        try:
            import rasterio
            from rasterio._err import CPLE_BaseError
        except ImportError:
            raise InputError(
                "reading terrain needs rasterio: install the gis extra, with pip install '.[gis]'"
            ) from None
        warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
        name = f"{path.name[:7].upper()}.hgt" if driver == "SRTMHGT" else "model.tif"
        link = Path(folder, "model.asc" if driver == "AAIGrid" else name)
        link.symlink_to(path.absolute())
        for sidecar, suffix in _sidecars(path):
            own = f"{link.name if suffix in ('.aux.xml', '.msk') else link.stem}{suffix}"
            Path(folder, own).symlink_to(sidecar.absolute())
        try:
            with rasterio.Env(**SETTINGS), rasterio.open(link, driver=driver) as dataset:
                yield dataset
        except (
            rasterio.errors.RasterioError,
            rasterio.errors.CRSError,
            CPLE_BaseError,
            UnicodeError,
        ) as error:
            cause = str(error.__cause__ or error).replace(str(link), path.name).replace(link.name, path.name)
            raise InputError(f"is damaged or cut short: {' '.join(cause.split())[:200]}") from None


def _sidecars(path: Path) -> Iterator[tuple[Path, str]]:
    for suffix in SIDECARS:
        names = (f"{stem}{each}" for stem in (path.name, path.stem) for each in (suffix, suffix.upper()))
        found = next(filter(Path.is_file, map(path.with_name, names)), None)
        # GDAL would open a mask of any format, also one that names other files.
        if found and suffix == ".msk" and not _start_of(found).startswith(TIFF_MARKS):
            raise InputError(f"its mask, {found.name}, is not a TIFF file")
        if found:
            yield found, suffix


def _driver(path: Path) -> str:
    start = _start_of(path)
    if start.startswith(TIFF_MARKS):
        return "GTiff"
    if re.match(rb"(?i)(ncols|nrows|[xy]llc\w+|cellsize)\s", start):
        return "AAIGrid"
    if path.suffix.lower() != ".hgt":
        hint = "; unpack it" * start.startswith((b"PK", b"\x1f\x8b"))
        raise InputError(f"is not an elevation model that can be read; those are {FORMATS}{hint}")
    if not re.match(r"(?i)[ns]\d\d[ew]\d\d\d", path.name):
        raise InputError("an SRTM tile is placed by its name, which must start like N42E001")
    return "SRTMHGT"


def _start_of(path: Path) -> bytes:
    try:
        if path.exists() and not path.is_file():
            raise InputError("is not a plain file")
        with path.open("rb") as file:
            return file.read(64)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None
