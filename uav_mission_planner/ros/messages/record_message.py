"""A dataclass as a ParameterEvent, the one standard message that holds named values of mixed types."""

from collections.abc import Iterator
from dataclasses import fields, is_dataclass
from typing import Any, TypeVar

from builtin_interfaces.msg import Time
from rcl_interfaces.msg import Parameter as ParameterMessage
from rcl_interfaces.msg import ParameterEvent
from rclpy.parameter import Parameter, parameter_value_to_python

from uav_mission_planner.formats.parsing.dataclass_json import build_record

Record = TypeVar("Record")
CORNERS = ".xy"  # a ring travels as one array, not as a value for each corner


def record_message(record: object, stamp: Time) -> ParameterEvent:
    """Names are dotted paths, such as `scenario.origin.lat` or `uavs.0.sensors`."""
    return ParameterEvent(stamp=stamp, new_parameters=list(_flattened("", record)))


def _flattened(name: str, value: Any) -> Iterator[ParameterMessage]:
    first = value[0] if isinstance(value, tuple) and value else None
    if is_dataclass(value):
        for field in fields(value):
            yield from _flattened(f"{name}.{field.name}".lstrip("."), getattr(value, field.name))
    elif isinstance(first, tuple) and isinstance(first[0], float):
        yield from _flattened(name + CORNERS, tuple(number for corner in value for number in corner))
    elif isinstance(first, tuple) or is_dataclass(first):
        for number, entry in enumerate(value):
            yield from _flattened(f"{name}.{number}", entry)
    elif value == ():
        yield Parameter(name, Parameter.Type.STRING_ARRAY, []).to_parameter_msg()
    elif value is not None:
        yield Parameter(name, value=list(value) if isinstance(value, tuple) else value).to_parameter_msg()


def read_record(kind: type[Record], message: ParameterEvent) -> Record:
    content: dict[str, Any] = {}
    for parameter in message.new_parameters:
        value = parameter_value_to_python(parameter.value)
        if parameter.name.endswith(CORNERS):
            value = [list(corner) for corner in zip(value[::2], value[1::2], strict=False)]
        *path, last = parameter.name.removesuffix(CORNERS).split(".")
        section = content
        for key in path:
            section = section.setdefault(key, {})
        section[last] = value
    return build_record(kind, _with_lists(content))


def _with_lists(value: Any) -> Any:
    if not isinstance(value, dict):
        return value
    entries = {key: _with_lists(entry) for key, entry in value.items()}
    return list(entries.values()) if "0" in entries else entries
