"""YAML with every scalar left as text, so that the schema decides what `007`, `no` and `1e3` mean."""

import re
from pathlib import Path
from typing import Any, ClassVar

import yaml

from uav_mission_planner.formats.files import read_text
from uav_mission_planner.model.errors import InputError

_MERGE = "tag:yaml.org,2002:merge"


class _TextLoader(yaml.SafeLoader):
    yaml_implicit_resolvers: ClassVar[dict[Any, Any]] = {}  # type: ignore[misc]

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        seen = set()
        for key, _ in node.value:
            if isinstance(key, yaml.ScalarNode) and key.tag != _MERGE:
                if key.value in seen:
                    raise InputError(f"line {key.start_mark.line + 1}: the key '{key.value}' is given twice")
                seen.add(key.value)
        return super().construct_mapping(node, deep)


_TextLoader.add_implicit_resolver("tag:yaml.org,2002:null", re.compile("^(~|null|)$"), ["~", "n", ""])
_TextLoader.add_implicit_resolver(_MERGE, re.compile("^<<$"), ["<"])


def read_yaml(path: Path) -> Any:
    text = read_text(path)
    try:
        return yaml.load(text, _TextLoader)
    except yaml.MarkedYAMLError as error:
        line = f"line {error.problem_mark.line + 1}: " if error.problem_mark else ""
        raise InputError(f"{line}not valid YAML: {error.problem}") from None
    except yaml.YAMLError as error:
        raise InputError(f"not valid YAML: {error}") from None
    except RecursionError:
        raise InputError("the YAML is nested too deeply") from None
