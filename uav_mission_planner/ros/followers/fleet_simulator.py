"""`fleet_simulator`: flies the published trajectories by the flight model, with no other software."""

import time
from collections.abc import Callable
from contextlib import suppress

from rclpy.node import Node
from std_srvs.srv import Trigger

from uav_mission_planner.fleet.simulated_vehicle import TIME_SCALES, SimulatedVehicle
from uav_mission_planner.model.errors import InputError
from uav_mission_planner.ros.followers.follower import Follower
from uav_mission_planner.ros.plumbing.node_main import run_node
from uav_mission_planner.ros.plumbing.parameters import Setting, declare_all

LONGEST_STEP_S = 0.25  # a stalled process slows the simulation, and does not make it jump
SETTINGS = (
    Setting("time_scale", 1.0, "Simulated seconds for each real one", TIME_SCALES, True),
    Setting("auto_start", False, "Start the first plan that has work, without fleet/start", None, True),
    Setting("auto_go", True, "Take off after a battery swap without the operator's go", None, True),
    Setting("drained_charge", 0.3, "The share of a battery that <uav>/drain_battery leaves", (0, 1), True),
)


class FleetSimulator(Node):
    def __init__(self) -> None:
        super().__init__("fleet_simulator")
        self._values = declare_all(self, SETTINGS)
        self._vehicles: list[SimulatedVehicle] = []
        self._stepped_s = time.monotonic()
        self._is_to_start = self._values["auto_start"]
        self._follower = Follower(self, self._add_vehicle, self._values["auto_go"], self._advance)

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

    def _advance(self) -> None:
        last_s, self._stepped_s = self._stepped_s, time.monotonic()
        for vehicle in self._vehicles:
            vehicle.advance(min(self._stepped_s - last_s, LONGEST_STEP_S) * self._values["time_scale"])
        if self._is_to_start:
            with suppress(InputError):  # there is no such plan yet
                self._follower.start()
                self._is_to_start = False


def main() -> None:
    run_node(FleetSimulator)


if __name__ == "__main__":
    main()
