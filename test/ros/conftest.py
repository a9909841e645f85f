import itertools
import os
from contextlib import ExitStack

import pytest
from support.live import LiveNode

from caerlsm_ros.ros.client import open_session

_numbers = itertools.count()


@pytest.fixture
def stack():
    with ExitStack() as stack:
        yield stack


@pytest.fixture
def connect(stack):
    """Open a session of the test's own, by default in a new namespace."""

    def connect(namespace=None):
        number = next(_numbers)
        namespace = namespace or f"/test_{os.getpid()}_{number}"
        return stack.enter_context(open_session(f"tester_{number}", namespace))

    return connect


@pytest.fixture
def start(stack, connect, tmp_path):
    """Start the real node in a process and a namespace of its own."""

    def start(*ros_args, **parameters):
        log = tmp_path / f"node_{next(_numbers)}.log"
        return LiveNode(stack, connect(), log, ros_args, parameters)

    return start
