"""The launch files' reading of a parameter file is held to that of rcl itself."""

import pytest
import rclpy

from uav_mission_planner import InputError
from uav_mission_planner.ros.bringup.params_file import ParamsFile, params_text

SECTIONS = """
mission_planner: {ros__parameters: {bare: 1, order: bare}}
/**: {ros__parameters: {anywhere: 1, order: anywhere, again: first}}
/*: {ros__parameters: {top: 1}}
/**/mission_planner: {ros__parameters: {named: 1, order: named, again: named}}
/*/mission_planner: {ros__parameters: {one_down: 1}}
/north/*: {ros__parameters: {in_north: 1}}
/north/**: {ros__parameters: {under_north: 1}}
/**/east/*: {ros__parameters: {in_any_east: 1}}
north/mission_planner: {ros__parameters: {relative: 1}}
/nor/mission_planner: {ros__parameters: {shorter: 1}}
/north/mission: {ros__parameters: {other_name: 1}}
north:
  mission_planner: {ros__parameters: {nested: 1, order: nested}}
  east:
    "*": {ros__parameters: {nested_twice: 1}}
/:
  fleet_simulator: {ros__parameters: {under_root: 1}}
/**: {ros__parameters: {again: second}}
"""
VALUES = """
/**:
  ros__parameters:
    numbers: {whole: -7, octal: 010, hex: 0x1F, not_octal: 08, exponent: 1e3, point: .5, end: -.inf}
    switches: {short: y, word: Off, mixed: tRUE}
    texts: {quoted: "1", single: 'true', tagged: !!str 2, empty: "", grouped: 1_000, none: null}
    clock: 1:30
    lists: {whole: [1, 2], texts: [a, "b"]}
    huge: 99999999999999999999
    date: 2025-01-31
    path: ~/Felder/Süd.yaml
"""


def as_rcl_reads(path, full_name):
    namespace, _, name = full_name.rpartition("/")
    node = rclpy.create_node(
        name,
        namespace=namespace,
        cli_args=["--ros-args", "--params-file", str(path)],
        automatically_declare_parameters_from_overrides=True,
        start_parameter_services=False,
    )
    values = {name: parameter.value for name, parameter in node.get_parameters_by_prefix("").items()}
    node.destroy_node()
    return {name: values[name] for name in values.keys() - {"use_sim_time", "start_type_description_service"}}


def with_types(values):
    return {name: repr(value) for name, value in values.items()}


@pytest.mark.parametrize("namespace", ["", "/north", "/south", "/north/east", "/south/north"])
@pytest.mark.parametrize("name", ["mission_planner", "fleet_simulator"])
def test_sections_match_and_override_as_in_rcl(write, namespace, name):
    path, full_name = write("p.yaml", SECTIONS), f"{namespace}/{name}"
    assert ParamsFile(path).values_for(full_name) == as_rcl_reads(path, full_name)


def test_values_have_rcls_types_and_keep_them_on_the_way_to_the_node(write):
    path = write("p.yaml", VALUES)
    values = ParamsFile(path).values_for("/node")
    assert with_types(values) == with_types(as_rcl_reads(path, "/node"))
    values |= {"scenario": "1e3", "frame_id": "y", "small": 1e-7, "quotes": "a\\\"b': #c"}
    assert with_types(as_rcl_reads(write("out.yaml", params_text(values)), "/node")) == with_types(values)


def test_one_section_may_borrow_from_another(write):
    path = write("p.yaml", "a: {ros__parameters: &a {x: 1, y: 1}}\nb: {ros__parameters: {y: 2, <<: *a}}")
    assert ParamsFile(path).values_for("/b") == {"x": 1, "y": 2}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("seed: 1", "line 1: a value must be under a node's name and ros__parameters"),
        ("a:\n  ros_parameters:\n    seed: 1", "line 3: a value must be under"),
        ("ros__parameters: {seed: 1}", "line 1: ros__parameters must be under a node's name"),
        ("a: {ros__parameters: [1]}", "line 1: ros__parameters must hold names"),
        ("a:\n  ros__parameters:\n    seed:", "line 3: seed has no value"),
        ("a: {ros__parameters: {seed: [[1]]}}", "line 1: the list seed may hold only plain values"),
        ("a: {ros__parameters: {[b]: 1}}", "line 1: a key must be a name"),
        ("a: {", "line 1: not valid YAML"),
        ("a: &a {b: *a}", "the alias"),
    ],
)
def test_a_malformed_file_is_refused_with_the_cause(write, text, cause):
    with pytest.raises(InputError, match=f"params_file .*p.yaml: {cause}"):
        ParamsFile(write("p.yaml", text))
