"""A plan as standard messages."""

import math
from collections.abc import Iterator

from builtin_interfaces.msg import Duration
from geometry_msgs.msg import Point, Pose, PoseStamped, Quaternion, Transform, Twist, Vector3
from nav_msgs.msg import Path
from std_msgs.msg import Float64MultiArray, Header, MultiArrayDimension, MultiArrayLayout
from trajectory_msgs.msg import MultiDOFJointTrajectory, MultiDOFJointTrajectoryPoint

from uav_mission_planner.model.plan import Plan, UavPlan, Waypoint


def path_message(uav: UavPlan, header: Header) -> Path:
    poses = [
        PoseStamped(header=header, pose=Pose(position=Point(**_place(waypoint)), orientation=heading))
        for waypoint, heading, _ in _legs(uav)
    ]
    return Path(header=header, poses=poses)


def trajectory_message(uav: UavPlan, header: Header) -> MultiDOFJointTrajectory:
    """A point's velocity is the one commanded on the leg to it; the second point of a hold has none."""
    points: list[MultiDOFJointTrajectoryPoint] = []
    starts_s = iter(sortie.start_s for sortie in uav.sorties)
    for waypoint, heading, velocity in _legs(uav):
        if waypoint.kind == "takeoff" and (start_s := next(starts_s)) > 0:
            # The wait on the ground, for a swap or a staggered start, is a hold like any other.
            pad = Transform(translation=Vector3(x=float(waypoint.x), y=float(waypoint.y)), rotation=heading)
            points += [_trajectory_point(pad, Vector3(), time_s) for time_s in (0.0, start_s)[bool(points) :]]
        transform = Transform(translation=Vector3(**_place(waypoint)), rotation=heading)
        points.append(_trajectory_point(transform, velocity, waypoint.arrival_s))
        if waypoint.hold_s > 0:
            points.append(_trajectory_point(transform, Vector3(), waypoint.arrival_s + waypoint.hold_s))
    return MultiDOFJointTrajectory(header=header, joint_names=[uav.name], points=points)


def front_message(plan: Plan) -> Float64MultiArray:
    rows, columns = len(plan.front), 2 + len(plan.uavs)
    dimensions = [
        MultiArrayDimension(label="point", size=rows, stride=rows * columns),
        MultiArrayDimension(label="time_s,energy_j,speeds_mps", size=columns, stride=columns),
    ]
    data = [
        v for point in plan.front for v in (point.completion_time_s, point.max_energy_j, *point.speeds_mps)
    ]
    return Float64MultiArray(layout=MultiArrayLayout(dim=dimensions), data=data)


def _legs(uav: UavPlan) -> Iterator[tuple[Waypoint, Quaternion, Vector3]]:
    """Each waypoint, with the heading and the level velocity of the leg to it."""
    yaw_rad = 0.0
    for previous, waypoint in zip(uav.waypoints[:1] + uav.waypoints, uav.waypoints, strict=False):
        velocity = Vector3()
        if (waypoint.x, waypoint.y) != (previous.x, previous.y):
            yaw_rad = math.atan2(waypoint.y - previous.y, waypoint.x - previous.x)
            velocity.x = waypoint.speed_mps * math.cos(yaw_rad)
            velocity.y = waypoint.speed_mps * math.sin(yaw_rad)
        yield waypoint, Quaternion(z=math.sin(yaw_rad / 2), w=math.cos(yaw_rad / 2)), velocity


def _place(waypoint: Waypoint) -> dict[str, float]:
    return {"x": float(waypoint.x), "y": float(waypoint.y), "z": float(waypoint.z)}


def _trajectory_point(transform: Transform, velocity: Vector3, time_s: float) -> MultiDOFJointTrajectoryPoint:
    seconds, nanoseconds = divmod(round(time_s * 1e9), 10**9)
    return MultiDOFJointTrajectoryPoint(
        transforms=[transform],
        velocities=[Twist(linear=velocity)],
        time_from_start=Duration(sec=seconds, nanosec=nanoseconds),
    )


def seconds_of(time: Duration) -> float:
    return float(time.sec + time.nanosec * 1e-9)
