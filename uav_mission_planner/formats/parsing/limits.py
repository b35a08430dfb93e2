"""What a file may hold. Each limit is checked before the memory for it is spent."""

from uav_mission_planner.model.errors import InputError

MIB = 2**20
MAX_FILE_BYTES = 64 * MIB  # also of all that an archive unpacks to
MAX_YAML_BYTES = 16 * MIB
MAX_RECORD_BYTES = 1024 * MIB  # plans and state files, which this program writes itself
MAX_LINES = 1_100_000  # a spreadsheet may export all its 1,048,576 rows, even the empty ones
MAX_ROWS = 200_000  # of a table, without the empty ones
MAX_NESTING = 64
MAX_ELEMENTS = 1_200_000  # XML elements, JSON lists and objects, or YAML values with their aliases expanded
MAX_YAML_ALIASES = 1000
MAX_ZONE_VERTICES = 1_000_000


def check_limit(count: int, limit: int, what: str) -> None:
    if count > limit:
        raise InputError(f"has more than {limit:,} {what}, which is the limit")


def check_size(size_bytes: int, limit_bytes: int, verb: str = "is") -> None:
    if size_bytes > limit_bytes:
        raise InputError(f"{verb} larger than {limit_bytes // MIB} MiB, which is the limit")
