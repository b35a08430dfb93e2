"""A scenario as the search sees it: stops in arrays, and a flight model for each UAV."""

from dataclasses import dataclass, fields

import numpy as np

from uav_mission_planner.model.airframe import Airframe
from uav_mission_planner.model.arrays import Floats, Indices
from uav_mission_planner.model.flight import FlightModel
from uav_mission_planner.model.scenario import Scenario, Sensor, Uav

Routes = tuple[Indices, ...]  # for each UAV, its stops in flying order


@dataclass(frozen=True, eq=False)
class Problem:
    base_m: Floats
    stops_m: Floats  # a row of x, y for each sensor, in the scenario's order
    holds_s: Floats
    fleet: tuple[FlightModel, ...]

    @classmethod
    def of(cls, scenario: Scenario) -> "Problem":
        rows = np.array([(s.x, s.y, s.demand_mbit) for s in scenario.sensors], dtype=float).reshape(-1, 3)
        return cls(
            base_m=np.array([scenario.base.x, scenario.base.y], dtype=float),
            stops_m=np.ascontiguousarray(rows[:, :2]),
            holds_s=rows[:, 2] / scenario.link.rate_mbps,
            fleet=tuple(FlightModel.of(uav, scenario) for uav in scenario.fleet),
        )

    @classmethod
    def sample(cls) -> "Problem":
        """A tiny one, whose only use is to have the kernels compiled."""
        airframe = Airframe(name="sample", **{f.name: 1.0 for f in fields(Airframe) if f.name != "name"})
        sensors = [Sensor(str(number), number, 1.0, 1.0) for number in range(4)]
        return cls.of(Scenario(sensors=sensors, fleet=[Uav(name="uav1", airframe=airframe)]))

    @property
    def stop_count(self) -> int:
        return len(self.holds_s)
