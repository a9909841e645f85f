"""Keeps a simulated robot's topics on this computer. Free of rclpy, whose import fixes the RMW."""

import os
import random

DOMAINS = range(20, 100)
"""Away from the low ids that robots use, and below those whose ports Linux hands out."""

WAYS_OUT = (
    "ROS_STATIC_PEERS",
    "ROS_DISCOVERY_SERVER",
    "FASTRTPS_DEFAULT_PROFILES_FILE",
    "FASTDDS_DEFAULT_PROFILES_FILE",
    "CYCLONEDDS_URI",
)
"""Variables that may name other computers, which DDS then reaches whatever its discovery range."""


def local_middleware() -> dict[str, str]:
    """Return the variable that replaces Zenoh, which ignores ROS's localhost settings."""
    is_zenoh = "zenoh" in os.environ.get("RMW_IMPLEMENTATION", "")
    return {"RMW_IMPLEMENTATION": "rmw_fastrtps_cpp"} if is_zenoh else {}


def local_discovery() -> dict[str, str]:
    """Return the variable that keeps DDS on this computer."""
    if os.environ.get("ROS_DISTRO") == "humble":
        return {"ROS_LOCALHOST_ONLY": "1"}
    return {"ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST"}


def isolate() -> None:
    """Move this process and its children to a local domain of their own. Import rclpy after it."""
    others = [domain for domain in DOMAINS if str(domain) != os.environ.get("ROS_DOMAIN_ID")]
    for name in WAYS_OUT:
        os.environ.pop(name, None)
    os.environ.update(local_middleware() | local_discovery())
    os.environ["ROS_DOMAIN_ID"] = str(random.SystemRandom().choice(others))
