"""The `caerlsm_node` executable."""

import signal
import sys
from types import FrameType

from caerlsm_ros.core.settings import SettingError
from caerlsm_ros.files.errors import FileError

STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)


def main(argv: list[str] | None = None) -> int:
    """Run the node until a signal stops it. Return 0, or 2 if it cannot start or cannot save."""
    stops: list[int] = []

    def stop(number: int, _frame: FrameType | None) -> None:
        stops.append(number)

    # Unlike rclpy's handlers, these never interrupt a change to the map or the last save.
    for number in STOP_SIGNALS:
        if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:  # nohup
            signal.signal(number, stop)
    try:
        _run(argv, stops)
    except (SettingError, FileError) as error:
        print(f"caerlsm_node: {error}", file=sys.stderr)
        return 2
    finally:
        # Under `ros2 launch`, Ctrl-C arrives twice.
        for number in STOP_SIGNALS:
            signal.signal(number, signal.SIG_IGN)
    return 0


def _run(argv: list[str] | None, stops: list[int]) -> None:
    try:
        import rclpy
        from rclpy.executors import SingleThreadedExecutor
        from rclpy.signals import SignalHandlerOptions

        from caerlsm_ros.ros.node.wall_mapper import WallMapperNode
    except ImportError as error:
        raise SettingError(f"{error}; source a ROS 2 installation first") from error

    try:
        rclpy.init(args=argv, signal_handler_options=SignalHandlerOptions.NO)
    except RuntimeError as error:
        raise SettingError(" ".join(str(error).split())) from error
    try:
        node = WallMapperNode()
        executor = SingleThreadedExecutor()
        executor.add_node(node)
        try:
            while not stops:
                executor.spin_once()  # the node's timers end this soon
        finally:
            node.close()
    finally:
        rclpy.shutdown()


if __name__ == "__main__":
    sys.exit(main())
