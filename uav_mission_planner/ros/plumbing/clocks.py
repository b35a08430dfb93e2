"""ROS time, and timers that keep running while a simulated clock stands still."""

from collections.abc import Callable

from rclpy.clock import Clock, ClockType
from rclpy.node import Node


def every(node: Node, period_s: float, callback: Callable[[], None]) -> None:
    node.create_timer(period_s, callback, clock=Clock(clock_type=ClockType.STEADY_TIME))


def ros_time_s(node: Node) -> float:
    return float(node.get_clock().now().nanoseconds / 1e9)
