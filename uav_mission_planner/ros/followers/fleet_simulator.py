"""`fleet_simulator`: flies the published trajectories by the flight model, with no other software."""

import math
from collections.abc import Callable
from contextlib import suppress

from rclpy.node import Node
from std_srvs.srv import Trigger

from uav_mission_planner.fleet.simulated_vehicle import TIME_SCALES, SimulatedVehicle
from uav_mission_planner.model.errors import InputError
from uav_mission_planner.ros.followers.follower_wiring import STEP_S, FollowerWiring
from uav_mission_planner.ros.plumbing.clocks import every, ros_time_s
from uav_mission_planner.ros.plumbing.node_main import run_node
from uav_mission_planner.ros.plumbing.parameters import Setting, declare_all

LONGEST_STALL_S = 0.25  # a stalled process slows the simulation, and does not make it jump
LONGEST_CLOCK_STEP_S = 10.0  # of a simulated clock; more is a jump
LONGEST_FLIGHT_STEP_S = 0.5  # between two looks of the pilots, which keep the UAVs apart
SETTINGS = (
    Setting("time_scale", 1.0, "Simulated seconds for each of ROS time", TIME_SCALES, True),
    Setting("auto_start", False, "Start the first plan that has work, without fleet/start", None, True),
    Setting("auto_go", True, "Take off after a battery swap without the operator's go", None, True),
    Setting("drained_charge", 0.3, "The share of a battery that <uav>/drain_battery leaves", (0, 1), True),
)


class FleetSimulator(Node):
    def __init__(self) -> None:
        super().__init__("fleet_simulator")
        self._values = declare_all(self, SETTINGS)
        self._vehicles: list[SimulatedVehicle] = []
        self._stepped_s = ros_time_s(self)
        self._is_to_start = self._values["auto_start"]
        self._wiring = FollowerWiring(self, self._add_vehicle, self._values["auto_go"])
        every(self, STEP_S, self._step)

    def _add_vehicle(self, name: str, _: int) -> SimulatedVehicle:
        self._vehicles.append(vehicle := SimulatedVehicle(name))

        def lose() -> str:
            vehicle.is_lost = True
            return f"{name} is lost, and reports nothing more"

        def drain() -> str:
            vehicle.charge = min(vehicle.charge, self._values["drained_charge"])
            return f"{name} has {100 * vehicle.charge:.0f} % left"

        self._serve(f"{name}/lose", lose)
        self._serve(f"{name}/drain_battery", drain)
        return vehicle

    def _serve(self, name: str, act: Callable[[], str]) -> None:
        self.create_service(Trigger, name, lambda *_: Trigger.Response(success=True, message=act()))

    def _step(self) -> None:
        last_s, self._stepped_s = self._stepped_s, ros_time_s(self)
        longest_s = LONGEST_CLOCK_STEP_S if self.get_clock().ros_time_is_active else LONGEST_STALL_S
        flown_s = (
            min(max(self._stepped_s - last_s, 0.0), longest_s) * self._values["time_scale"] if last_s else 0.0
        )
        steps = max(1, math.ceil(flown_s / LONGEST_FLIGHT_STEP_S))
        for _ in range(steps):
            for vehicle in self._vehicles:
                vehicle.advance(flown_s / steps)
            self._wiring.fly()
        self._wiring.report()
        if self._is_to_start:
            with suppress(InputError):  # there is no such plan yet
                self._wiring.follower.start()
                self._is_to_start = False


def main() -> None:
    run_node(FleetSimulator)


if __name__ == "__main__":
    main()
