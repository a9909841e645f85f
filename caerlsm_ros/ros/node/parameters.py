"""Declares the fields of Config and NodeConfig as ROS parameters, and checks changes to them."""

import dataclasses
import difflib
from collections.abc import Callable
from typing import Any

from rcl_interfaces.msg import (
    FloatingPointRange,
    IntegerRange,
    ParameterDescriptor,
    SetParametersResult,
)
from rclpy.node import Node
from rclpy.parameter import Parameter

from caerlsm_ros.core.config import Config
from caerlsm_ros.core.settings import Setting, SettingError, settings_of
from caerlsm_ros.node_config import CHANGEABLE, NodeConfig, allowed_values


class Parameters:
    """The node's settings. Raises SettingError for a bad one at start, and refuses one later."""

    def __init__(self, node: Node) -> None:
        # The preset decides the defaults, so the given values are needed before declaring any;
        # rclpy has no public way to list them.
        given = {name: parameter.value for name, parameter in node._parameter_overrides.items()}
        self.node = NodeConfig(**_fields_of(NodeConfig, given))
        self.mapper = Config.preset(self.node.preset, **_fields_of(Config, given))
        self.on_change: Callable[[], None] = lambda: None
        for values in (self.node, self.mapper):
            for name, setting in settings_of(values).items():
                _declare(node, setting, getattr(values, name))
        node.add_on_set_parameters_callback(self._change)
        _warn_of_misspellings(node, list(given))

    def _change(self, parameters: list[Parameter]) -> SetParametersResult:
        changes = _fields_of(NodeConfig, {each.name: each.value for each in parameters})
        try:
            self.node = dataclasses.replace(self.node, **changes)
        except SettingError as error:
            return SetParametersResult(successful=False, reason=str(error))
        self.on_change()
        return SetParametersResult(successful=True)


def _fields_of(owner: type, values: dict[str, Any]) -> dict[str, Any]:
    return {name: values[name] for name in settings_of(owner) if name in values}


def _declare(node: Node, setting: Setting, value: Any) -> None:
    changeable = setting.name in CHANGEABLE
    descriptor = ParameterDescriptor(
        description=f"{setting.help} [{setting.unit}]" if setting.unit else setting.help,
        additional_constraints=allowed_values(setting),
        read_only=not changeable,
        # Lets `1` stand for `1.0`; the setting checks the type itself.
        dynamic_typing=changeable,
    )
    if setting.bounds and isinstance(value, float):
        low, high = map(float, setting.bounds)
        descriptor.floating_point_range = [FloatingPointRange(from_value=low, to_value=high)]
    elif setting.bounds and isinstance(value, int):
        low, high = map(int, setting.bounds)
        descriptor.integer_range = [IntegerRange(from_value=low, to_value=high)]
    value = list(value) if isinstance(value, tuple) else value
    node.declare_parameter(setting.name, value, descriptor, ignore_override=True)


def _warn_of_misspellings(node: Node, given: list[str]) -> None:
    """Other nodes may share the parameter file, so an unknown name alone is no fault."""
    known = [*settings_of(NodeConfig), *settings_of(Config)]
    for name in given:
        nearest = difflib.get_close_matches(name, known, n=1, cutoff=0.8)
        if nearest and not node.has_parameter(name):
            node.get_logger().warning(
                f"Ignoring the unknown parameter {name!r}; did you mean {nearest[0]!r}?"
            )
