"""A plan as standard messages, and back."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from builtin_interfaces.msg import Duration, Time
from geometry_msgs.msg import Point, Pose, PoseStamped, Quaternion, Transform, Twist, Vector3
from nav_msgs.msg import Path
from std_msgs.msg import Float64MultiArray, Header, MultiArrayDimension, MultiArrayLayout
from trajectory_msgs.msg import MultiDOFJointTrajectory, MultiDOFJointTrajectoryPoint

from uav_mission_planner.fleet.briefing import UavBriefing
from uav_mission_planner.model.errors import InputError, check_number
from uav_mission_planner.model.plan import Plan, UavPlan, Waypoint, WaypointKind


def path_message(uav: UavPlan, header: Header) -> Path:
    poses = [
        PoseStamped(header=header, pose=Pose(position=Point(**_place(waypoint)), orientation=heading))
        for waypoint, heading, _ in _legs(uav)
    ]
    return Path(header=header, poses=poses)


def trajectory_message(uav: UavPlan, header: Header) -> tuple[MultiDOFJointTrajectory, list[int]]:
    """With the point at which each of `uav.sensors` is reached.

    A point's velocity is the one commanded on the leg to it; the second point of a hold has none.
    """
    points: list[MultiDOFJointTrajectoryPoint] = []
    sensor_points = []
    starts_s = (
        sortie.start_s
        for sortie, own in zip(uav.sorties, uav.waypoints_by_sortie(), strict=True)
        if own[0].kind == "takeoff"
    )
    for waypoint, heading, velocity in _legs(uav):
        if waypoint.kind == "takeoff" and (start_s := next(starts_s)) > 0:
            # The wait on the ground, for a swap or a staggered start, is a hold like any other.
            pad = Transform(translation=Vector3(x=float(waypoint.x), y=float(waypoint.y)), rotation=heading)
            points += [_trajectory_point(pad, Vector3(), time_s) for time_s in (0.0, start_s)[bool(points) :]]
        transform = Transform(translation=Vector3(**_place(waypoint)), rotation=heading)
        sensor_points += [len(points)] * len(waypoint.sensors)
        points.append(_trajectory_point(transform, velocity, waypoint.arrival_s))
        if waypoint.hold_s > 0:
            points.append(_trajectory_point(transform, Vector3(), waypoint.arrival_s + waypoint.hold_s))
    return MultiDOFJointTrajectory(header=header, joint_names=[uav.name], points=points), sensor_points


def read_trajectory(
    trajectory: MultiDOFJointTrajectory, uav: UavBriefing
) -> list[tuple[float, list[Waypoint]]]:
    """The reverse: each sortie's start time and waypoints."""
    sensors = defaultdict(list)
    for sensor, number in zip(uav.sensors, uav.sensor_points, strict=False):
        sensors[number].append(sensor)
    sorties: list[tuple[float, list[Waypoint]]] = []
    flown: list[Waypoint] = []
    start_s = 0.0
    for number, point in enumerate(trajectory.points):
        if len(point.transforms) != 1 or len(point.velocities) != 1:
            raise InputError(f"point {number} must have one transform and one velocity")
        place, velocity = point.transforms[0].translation, point.velocities[0].linear
        time_s, last = seconds_of(point.time_from_start), flown[-1] if flown else None
        speed_mps = round(math.hypot(velocity.x, velocity.y), 9) or uav.speed_mps
        check_number(f"point {number}", place.x + place.y + place.z + speed_mps)
        if last is None and place.z == 0:
            start_s = time_s
        elif (
            last
            and (last.x, last.y, last.z) == (place.x, place.y, place.z)
            and time_s > last.arrival_s + last.hold_s + 1e-8
            and number not in sensors
        ):
            flown[-1] = replace(last, hold_s=time_s - last.arrival_s)
        else:
            is_takeoff = last is None and not (uav.starts_aloft and not sorties)
            kind: WaypointKind = (
                "takeoff"
                if is_takeoff
                else "land"
                if place.z == 0
                else "collect"
                if number in sensors
                else "via"
            )
            served = tuple(sensors.get(number, ()))
            flown.append(
                Waypoint(
                    kind=kind,
                    x=place.x,
                    y=place.y,
                    z=place.z,
                    speed_mps=speed_mps,
                    arrival_s=time_s,
                    sensors=served,
                )
            )
            if kind == "land":
                sorties.append((start_s, flown))
                flown, start_s = [], time_s
    if flown:
        raise InputError("it does not end on the ground")
    return sorties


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
    time = time_message(time_s)
    return MultiDOFJointTrajectoryPoint(
        transforms=[transform],
        velocities=[Twist(linear=velocity)],
        time_from_start=Duration(sec=time.sec, nanosec=time.nanosec),
    )


def time_message(time_s: float) -> Time:
    seconds, nanoseconds = divmod(round(time_s * 1e9), 10**9)
    return Time(sec=seconds, nanosec=nanoseconds)


def seconds_of(time: Duration | Time) -> float:
    return float(time.sec + time.nanosec * 1e-9)


def check_frame(header: Header, frame_id: str) -> None:
    if header.frame_id.lstrip("/") not in ("", frame_id.lstrip("/")):
        raise InputError(
            f"the frame is '{header.frame_id}', but the planner works in '{frame_id}' and does not "
            "transform; publish in that frame, or set the parameter frame_id"
        )
