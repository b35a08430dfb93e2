"""YAML with every scalar left as text, so that the schema decides what `007`, `no` and `1e3` mean."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, ClassVar

import yaml

from uav_mission_planner.formats.parsing.files import read_text
from uav_mission_planner.formats.parsing.limits import (
    MAX_ELEMENTS,
    MAX_NESTING,
    MAX_YAML_ALIASES,
    MAX_YAML_BYTES,
    check_limit,
)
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
    try:
        _check_limits(text)
        return parse(text)
    except yaml.MarkedYAMLError as error:
        if "nesting depth" in str(error.problem):  # libyaml's own limit, met while it looks ahead
            check_limit(MAX_NESTING + 1, MAX_NESTING, "levels of nesting")
        line = (
            f"line {min(error.problem_mark.line + 1, len(text.splitlines()))}: " if error.problem_mark else ""
        )
        raise InputError(f"{line}not valid YAML: {error.problem}") from None
    except yaml.YAMLError as error:
        raise InputError(f"not valid YAML: {error}") from None


def _check_limits(text: str) -> None:
    """From the stream of events, before anything is built. Aliases of aliases grow exponentially."""
    values = aliases = 0
    sizes: dict[str, int] = {}  # of what each anchor stands for
    opened: list[tuple[str, int]] = []  # each collection's anchor, and the values before it
    for event in yaml.parse(text, _TextLoader):
        if isinstance(event, yaml.AliasEvent):
            if any(anchor == event.anchor for anchor, _ in opened):
                raise InputError(f"the alias *{event.anchor} is inside what it stands for")
            aliases, values = aliases + 1, values + sizes.get(str(event.anchor), 1)
            check_limit(aliases, MAX_YAML_ALIASES, "aliases")
        elif isinstance(event, yaml.CollectionStartEvent):
            opened.append((str(event.anchor), values))
            check_limit(len(opened), MAX_NESTING, "levels of nesting")
        elif isinstance(event, yaml.CollectionEndEvent):
            anchor, before = opened.pop()
            values += 1
            sizes[anchor] = values - before
        else:
            values += 1
        check_limit(values, MAX_ELEMENTS, "values, with its aliases expanded")
