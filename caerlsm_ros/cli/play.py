"""`caerlsm play`: a bag's topics, published."""

import argparse
import math
import re
from pathlib import Path
from typing import Any

from caerlsm_ros.cli.errors import CommandError
from caerlsm_ros.cli.terminal import warn
from caerlsm_ros.recordings.bags.bag import Bag


def add_parser(subparsers: Any) -> None:
    """Add the command."""
    summary = "publish the topics of a ROS 1 or ROS 2 bag, and /clock"
    parser = subparsers.add_parser("play", help=summary, description=summary)
    add = parser.add_argument
    add("bag", metavar="BAG", type=Path, help="a bag's folder or file")
    add("--rate", metavar="R", type=float, default=1.0, help="times real time (default: 1)")
    add(
        "--exclude",
        metavar="TOPIC",
        action="append",
        default=[],
        help="leave a topic out; * matches any text; may be repeated",
    )
    add(
        "--without-slam",
        action="store_true",
        help="leave out what SLAM published, the map's transform too, so that it can run again",
    )
    add("--namespace", metavar="NAME", default="", help="put the topics in this namespace")
    add(
        "--wait-for",
        metavar="NODE",
        action="append",
        default=[],
        help="start once this node reads the scans; may be repeated",
    )
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> None:
    """Play the bag to its end, or until Ctrl-C."""
    if not 0.0 < arguments.rate < math.inf:
        raise CommandError(f"--rate must be a positive number, not {arguments.rate:g}")
    if not re.fullmatch(r"/?([A-Za-z_]\w*(/|$))*", arguments.namespace, re.ASCII):
        raise CommandError(
            f"--namespace must be a name such as robot_1, not {arguments.namespace!r}"
        )
    try:
        from caerlsm_ros.ros.client import open_session
        from caerlsm_ros.ros.player import Player, PlayOptions
    except ImportError as error:
        raise CommandError(f"{error}; source a ROS 2 installation first") from None

    options = PlayOptions(
        rate=arguments.rate,
        namespace=arguments.namespace,
        exclude=arguments.exclude,
        without_slam=arguments.without_slam,
        wait_for=arguments.wait_for,
    )
    try:
        with Bag(arguments.bag, warn) as bag, open_session("caerlsm_play") as session:
            player = Player(session, bag, options, warn)
            player.play()
    except KeyboardInterrupt:
        return  # the usual way to stop a player, and how `ros2 launch` does
    print(f"Played {player.played} messages from {arguments.bag}")
