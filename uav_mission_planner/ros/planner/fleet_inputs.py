"""What each UAV reports to the planner, and the operator's word on whether it is available."""

import math
from collections.abc import Callable, Sequence
from functools import partial

from nav_msgs.msg import Odometry
from rclpy.node import Node
from scipy.spatial.transform import Rotation
from sensor_msgs.msg import BatteryState, TimeReference
from std_srvs.srv import SetBool

from uav_mission_planner.mission.fleet_state import FleetState
from uav_mission_planner.model.errors import InputError, check_number
from uav_mission_planner.model.scenario import Position, Uav
from uav_mission_planner.ros.messages.plan_messages import check_frame, seconds_of
from uav_mission_planner.ros.planner.planner_settings import PlannerSettings
from uav_mission_planner.ros.planner.sensor_progress import Field
from uav_mission_planner.ros.plumbing.diagnostics import Diagnostics
from uav_mission_planner.ros.plumbing.qos import Inboxes

HIGHEST_M = 20_000.0
FASTEST_MPS = 200.0


class FleetInputs:
    """`on_availability` is called when the operator withdraws a UAV or puts it back."""

    def __init__(
        self,
        node: Node,
        inboxes: Inboxes,
        settings: PlannerSettings,
        diagnostics: Diagnostics,
        tracker: FleetState,
        field: Field,
        on_availability: Callable[[], None],
    ) -> None:
        self._node, self._inboxes, self._settings, self._diagnostics = node, inboxes, settings, diagnostics
        self._tracker, self._field, self._on_availability = tracker, field, on_availability
        self._names: set[str] = set()
        self.plan_stamp = None

    def listen_to(self, fleet: Sequence[Uav]) -> None:
        for name in (uav.name for uav in fleet if uav.name not in self._names):
            self._names.add(name)
            self._inboxes.open(Odometry, f"{name}/odometry", partial(self._on_odometry, name))
            self._inboxes.open(BatteryState, f"{name}/battery", partial(self._on_battery, name))
            self._inboxes.open(
                TimeReference, f"{name}/progress", partial(self._on_progress, name), newest_only=False
            )
            self._node.create_service(SetBool, f"{name}/set_available", partial(self._on_set_available, name))

    def _on_odometry(self, name: str, odometry: Odometry) -> None:
        with self._diagnostics.reporting(f"{name}/odometry"):
            check_frame(odometry.header, self._settings["frame_id"])
            place = odometry.pose.pose.position
            self._settings.scenario.check_near_base("the position", Position(place.x, place.y))
            check_number("z", place.z, -HIGHEST_M, HIGHEST_M)
            velocity_mps = _level_velocity_mps(odometry)
            self._tracker[name].hear_place((place.x, place.y, place.z), self._tracker.clock_s(), velocity_mps)

    def _on_battery(self, name: str, battery: BatteryState) -> None:
        with self._diagnostics.reporting(f"{name}/battery"):
            charge = battery.percentage
            if math.isnan(charge) and battery.capacity > 0:
                charge = battery.charge / battery.capacity
            if not (math.isnan(charge) or 0 <= charge <= 1):
                raise InputError(f"percentage must be a share from 0 to 1, not {charge:g}")
            self._tracker[name].reported_charge = None if math.isnan(charge) else charge

    def _on_progress(self, name: str, progress: TimeReference) -> None:
        self._tracker[name].has_fault = progress.source == "fault"
        if progress.header.stamp == self.plan_stamp and (
            part := self._tracker.hear_progress(name, seconds_of(progress.time_ref))
        ):
            self._field.add_upload(*part)

    def _on_set_available(
        self, name: str, request: SetBool.Request, response: SetBool.Response
    ) -> SetBool.Response:
        if all(uav.name != name for uav in self._settings.scenario.fleet):
            response.success, response.message = False, f"{name} is not in the fleet any more"
            return response
        self._tracker[name].is_withdrawn = not request.data
        response.success, response.message = True, f"{name} is {'available' if request.data else 'withdrawn'}"
        if request.data and self._tracker.is_silent(name):
            self._tracker[name].forget()
            response.message += "; it is silent, so it is taken to be on its pad with a full battery"
        self._on_availability()
        return response


def _level_velocity_mps(odometry: Odometry) -> tuple[float, float]:
    """An odometry's twist is in the vehicle's own frame. One that is not given counts as rest."""
    turn, own = odometry.pose.pose.orientation, odometry.twist.twist.linear
    quaternion, velocity_mps = (turn.x, turn.y, turn.z, turn.w), (own.x, own.y, own.z)
    if not (0 < math.hypot(*velocity_mps) < FASTEST_MPS and 0.5 < math.hypot(*quaternion) < 2):
        return 0.0, 0.0
    east_mps, north_mps, _ = Rotation.from_quat(quaternion).apply(velocity_mps).tolist()
    return east_mps, north_mps
