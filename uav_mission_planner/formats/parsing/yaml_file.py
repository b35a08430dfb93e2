"""YAML with every scalar left as text, so that the schema decides what `007`, `no` and `1e3` mean."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, ClassVar

import yaml

from uav_mission_planner.formats.parsing.files import read_text
from uav_mission_planner.formats.parsing.limits import MAX_NESTING, MAX_YAML_BYTES, check_limit
from uav_mission_planner.formats.parsing.yaml_limits import check_events, check_punctuation
from uav_mission_planner.model.errors import InputError

_MERGE = "tag:yaml.org,2002:merge"
_SafeLoader: Any = getattr(yaml, "CSafeLoader", yaml.SafeLoader)  # several times faster, where there is one


class _TextLoader(_SafeLoader):  # type: ignore[misc, valid-type]
    yaml_implicit_resolvers: ClassVar[dict[Any, Any]] = {}

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        seen = set()
        for key, _ in node.value:
            if isinstance(key, yaml.ScalarNode) and key.tag != _MERGE:
                if key.value in seen:
                    raise InputError(f"line {key.start_mark.line + 1}: the key '{key.value}' is given twice")
                seen.add(key.value)
        return dict(super().construct_mapping(node, deep))


_TextLoader.add_implicit_resolver("tag:yaml.org,2002:null", re.compile("^(~|null|)$"), ["~", "n", ""])
_TextLoader.add_implicit_resolver(_MERGE, re.compile("^<<$"), ["<"])


class _TreeLoader(_TextLoader):
    DEFAULT_SCALAR_TAG = "?"  # so that one tagged !!str can be told from a plain one


def read_yaml(path: Path) -> Any:
    return _read(path, lambda text: yaml.load(text, _TextLoader))


def read_yaml_trees(path: Path) -> list[yaml.Node]:
    """A tree for each document, for a format in which quotes and repeated keys have a meaning."""
    return list(_read(path, _trees))


def _trees(text: str) -> list[yaml.Node]:
    trees = list(yaml.compose_all(text, _TreeLoader))
    unmerged, loader = list(trees), _TreeLoader("")
    while unmerged:
        if isinstance(node := unmerged.pop(), yaml.MappingNode):
            loader.flatten_mapping(node)
            unmerged += [value for _, value in node.value]
    return trees


def _read(path: Path, parse: Callable[[str], Any]) -> Any:
    text = read_text(path, MAX_YAML_BYTES).replace(":\xa0", ": ")  # as pasted from a web page
    check_punctuation(text)
    try:
        check_events(yaml.parse(text, _TextLoader))
        return parse(text)
    except yaml.MarkedYAMLError as error:
        if "nesting depth" in str(error.problem):  # libyaml's own limit, met while it looks ahead
            check_limit(MAX_NESTING + 1, MAX_NESTING, "levels of nesting")
        raise InputError(_cause(error, text.splitlines())) from None
    except InputError:
        raise
    # PyYAML lets the others through from a value that does not fit its tag, such as !!int a.
    except (yaml.YAMLError, ValueError, LookupError, AttributeError, TypeError) as error:
        raise InputError(f"not valid YAML: {error}") from None


def _cause(error: yaml.MarkedYAMLError, lines: list[str]) -> str:
    if error.problem_mark is None:
        return f"not valid YAML: {error.problem}"
    number = min(error.problem_mark.line + 1, len(lines))
    line, column = lines[number - 1], error.problem_mark.column
    if re.match(r"[ -]*\t", line) or line[column : column + 1] == "\t":
        return f"line {number}: not valid YAML: it has a tab, where YAML allows only spaces"
    return f"line {number}: not valid YAML: {error.problem}"
