"""Settings in YAML: the node's own parameter file, or plain `name: value` lines."""

import re
from collections import Counter
from collections.abc import Iterator
from typing import Any

import yaml

from caerlsm_ros.files.errors import AnyPath, FileError, excerpt
from caerlsm_ros.files.text import read_text

MAX_BYTES = 1_000_000
MAX_NESTING = 32
NODE_NAME = "caerlsm"
PARAMETERS = "ros__parameters"


class _Loader(yaml.SafeLoader):
    """Reads 1e-3 as a number, as ROS does and YAML 1.1 does not, and refuses a repeated name."""

    def compose_mapping_node(self, anchor: Any) -> Any:
        node = super().compose_mapping_node(anchor)
        seen: dict[str, str] = {}
        for key, value in node.value:
            scalars = isinstance(key, yaml.ScalarNode) and isinstance(value, yaml.ScalarNode)
            if scalars and seen.setdefault(key.value, value.value) != value.value:
                problem = f"{key.value[:40]} is set twice"
                raise yaml.MarkedYAMLError(problem=problem, problem_mark=key.start_mark)
        return node


_Loader.add_implicit_resolver(
    "tag:yaml.org,2002:float", re.compile(r"[-+]?(\d+\.?\d*|\.\d+)[eE][-+]?\d+$"), "-+.0123456789"
)


def parse_yaml(text: str) -> Any:
    """Parse YAML, or raise ValueError."""
    try:
        return yaml.load(text, _Loader)
    except (yaml.YAMLError, RecursionError, LookupError, AttributeError, TypeError) as error:
        raise ValueError(error) from error


def read_settings(path: AnyPath) -> tuple[dict[str, Any], dict[str, Any]]:
    """Return the settings meant for every node (`/**`), and those meant for this one."""
    try:
        document = read_yaml(path, MAX_BYTES)
    except FileError:
        raise
    except ValueError as error:
        mark = getattr(error.__cause__, "problem_mark", None)
        problem = getattr(error.__cause__, "problem", None) or str(error).partition("\n")[0]
        place = f"line {mark.line + 1}" if mark else ""
        raise FileError(path, f"it is not YAML: {problem}", "mend it", place) from None
    if document is None:
        return {}, {}
    if not isinstance(document, dict):
        raise FileError(path, "it holds no settings", "write lines such as `max_range: 12.0`")
    sections = dict(_sections(path, document, "", Counter()))
    if not sections:
        if _has_sections(document):
            cure = (
                f"put the settings under `/**/{NODE_NAME}:` and `{PARAMETERS}:`, or under nothing"
            )
            raise FileError(path, f"it has sections, but no `{PARAMETERS}`", cure)
        return {}, _flat(document)
    shared = [name for name in sections if name.rpartition("/")[2] in ("*", "**")]
    ours = [name for name in sections if name.rpartition("/")[2] == NODE_NAME]
    if not (shared or ours) and len(sections) == 1 and "slam_toolbox" not in str(list(sections)):
        ours = list(sections)  # the node was renamed
    if not (shared or ours):
        cause = f"it has parameters for {', '.join(sections)[:200]}, but none for {NODE_NAME}"
        raise FileError(path, cause, f"put them under `/**/{NODE_NAME}:` and `{PARAMETERS}:`")
    robots = [name for name in ours if "*" not in name]
    if any(sections[name] != sections[robots[0]] for name in robots):
        cause = f"it has different parameters for {' and '.join(robots)[:200]}"
        raise FileError(path, cause, "give a file with one robot's parameters")
    return _merged(sections, shared), _merged(sections, ours)


def read_yaml(path: AnyPath, limit: int) -> Any:
    """Parse a file, or raise ValueError."""
    # YAML forbids what editors insert: no-break spaces, and tabs at one of two usual widths.
    text = read_text(path, limit).replace("\xa0", " ")
    try:
        return parse_yaml(text.expandtabs(4))
    except ValueError:
        return parse_yaml(text.expandtabs(8))


def _sections(
    path: AnyPath, level: dict[Any, Any], name: str, seen: Counter[int]
) -> Iterator[tuple[str, dict[str, Any]]]:
    """Give each node's full name and parameters; namespaces may be nested keys."""
    seen[id(level)] += 1
    if seen[id(level)] > MAX_NESTING:  # YAML's aliases can make loops
        return
    for key, value in level.items():
        if key == PARAMETERS:
            if not isinstance(value, dict | None):
                raise FileError(path, f"{PARAMETERS} must hold lines of `name: value`", place=name)
            yield name or NODE_NAME, _flat(value or {})
        elif isinstance(value, dict) and name.count("/") < MAX_NESTING:
            yield from _sections(path, value, f"{name}/{str(key).strip('/')}", seen)
        elif value is not None and (PARAMETERS in level or (name == "" and _has_sections(level))):
            raise FileError(path, f"{excerpt(key)} is outside {PARAMETERS}", "indent it further")


def _has_sections(document: dict[Any, Any]) -> bool:
    return any(isinstance(value, dict) for value in document.values())


def _flat(settings: dict[Any, Any]) -> dict[str, Any]:
    """No setting is nested, and aliases can make a nested value too large even to quote."""
    return {str(name): _shallow(value) for name, value in settings.items()}


def _shallow(value: Any) -> Any:
    if isinstance(value, list):
        return [... if isinstance(item, list | dict | tuple) else item for item in value[:16]]
    return {} if isinstance(value, dict) else value


def _merged(sections: dict[str, dict[str, Any]], names: list[str]) -> dict[str, Any]:
    return {key: value for name in names for key, value in sections[name].items()}
