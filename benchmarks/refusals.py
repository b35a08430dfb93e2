"""How soon a file that is over a limit is refused."""

import io
import tempfile
import time
import zipfile
from collections.abc import Callable
from pathlib import Path

from benchmarks.tables import print_header, print_row
from uav_mission_planner import InputError, load_scenario
from uav_mission_planner.formats.parsing.limits import MAX_ELEMENTS, MAX_FILE_BYTES, MAX_ROWS
from uav_mission_planner.model.scenario import MAX_SENSORS

TOO_MANY = MAX_SENSORS + 10


def _numbered(pattern: str, count: int = TOO_MANY) -> str:
    return "".join(pattern.replace("@", str(number)) for number in range(2, count + 2))


def large_workbook(row: str, count: int, texts: str = "") -> bytes:
    """Under the header id, lat, lon. Each @ in `row` is its number. `texts` are the shared strings."""
    from openpyxl import Workbook

    empty, packed = io.BytesIO(), io.BytesIO()
    Workbook().save(empty)
    header = "".join(f'<c r="{column}1" t="s"><v>{at}</v></c>' for at, column in enumerate("ABC"))
    rows = f'<row r="1">{header}</row>' + _numbered(f'<row r="@">{row}</row>', count)
    texts = "".join(f"<si><t>{name}</t></si>" for name in ("id", "lat", "lon")) + texts
    space = 'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"'
    with zipfile.ZipFile(empty) as old, zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, True, 1) as new:
        parts = {name: old.read(name).decode() for name in old.namelist()}
        parts["xl/worksheets/sheet1.xml"] = f"<worksheet {space}><sheetData>{rows}</sheetData></worksheet>"
        parts["xl/sharedStrings.xml"] = f"<sst {space}>{texts}</sst>"
        kind = "application/vnd.openxmlformats-officedocument.spreadsheetml.sharedStrings+xml"
        listing = f'<Override PartName="/xl/sharedStrings.xml" ContentType="{kind}"/></Types>'
        parts["[Content_Types].xml"] = parts["[Content_Types].xml"].replace("</Types>", listing)
        for name, text in parts.items():
            new.writestr(name, text)
    return packed.getvalue()


_TRACK_POINT = '<trkpt lat="48.2" lon="11.3"><ele>5</ele><time>0</time></trkpt>'
_POSITION = '<c r="B@"><v>48.2@</v></c><c r="C@"><v>11.3@</v></c>'
_ZONE = "sensors: []\nno_fly:\n- polygon:\n"
FILES: dict[str, Callable[[], str | bytes]] = {
    "waypoints.gpx": lambda: (
        "<gpx>" + _numbered('<wpt lat="48.2@" lon="11.3"><ele>5</ele><name>s@</name></wpt>') + "</gpx>"
    ),
    "route_points.gpx": lambda: "<gpx><rte>" + _numbered('<rtept lat="48.2@" lon="11.3"/>') + "</rte></gpx>",
    "elements.gpx": lambda: "<gpx><trk>" + _TRACK_POINT * (MAX_ELEMENTS // 3) + "</trk></gpx>",
    "nesting_at_the_end.gpx": lambda: "<gpx>" + _TRACK_POINT * 390_000 + "<a>" * 65 + "</a>" * 65 + "</gpx>",
    "placemarks.kml": lambda: (
        "<kml>"
        + _numbered("<Placemark><Point><coordinates>11,48</coordinates></Point></Placemark>")
        + "</kml>"
    ),
    "sensors_in_blocks.yaml": lambda: "sensors:\n" + _numbered("  - id: s@\n    x: @\n    y: 5\n"),
    "sensors_in_lines.yaml": lambda: "sensors:\n" + _numbered('- {id: "s@", x: @, y: 5, demand_mbit: 9}\n'),
    "sensors_in_brackets.yaml": lambda: "sensors: [" + _numbered("{id: s@, x: @, y: 5}, ") + "]",
    "values.yaml": lambda: _ZONE + _numbered("  - [@, 5]\n", MAX_ELEMENTS // 3),
    "aliases_at_the_end.yaml": lambda: (
        _ZONE + "  - &a [1, 5]\n" + "  - [1, 5]\n" * 390_000 + "  - *a\n" * 1001
    ),
    "nesting_at_the_end.yaml": lambda: _ZONE + "  - [1, 5]\n" * 390_000 + "  - " + "[" * 65 + "]" * 65,
    "indents_at_the_end.yaml": lambda: _ZONE + "  - [1, 5]\n" * 390_000 + "  " + "- " * 65,
    "sensors.xlsx": lambda: large_workbook(
        '<c r="A@" t="s"><v>@</v></c>' + _POSITION, TOO_MANY, _numbered("<si><t>s@</t></si>")
    ),
    "full_sheet.xlsx": lambda: large_workbook(_POSITION, 700_000),
    "rows_without_positions.xlsx": lambda: large_workbook('<c r="A@"><v>@</v></c>', MAX_ROWS + 10),
    "unpacked_size.xlsx": lambda: large_workbook(" " * 1024, MAX_FILE_BYTES // 1024),
}


def refusals() -> None:
    """The CPU time of `load_scenario` on files that are over a limit."""
    print_header("File", "MB", "CPU (s)", "Refusal")
    with tempfile.TemporaryDirectory() as folder:
        for name, make in FILES.items():
            path, content = Path(folder, name), make()
            path.write_bytes(content if isinstance(content, bytes) else content.encode())
            started_s, refusal = time.process_time(), "none"
            try:
                load_scenario(path)
            except InputError as error:
                refusal = str(error).rpartition(": ")[2].removesuffix(", which is the limit")
            print_row([name, path.stat().st_size / 1e6, time.process_time() - started_s, refusal])
