"""Handing plans to a dispatcher, and flying them, without ROS."""

from uav_mission_planner.fleet.briefing import brief
from uav_mission_planner.fleet.dispatcher import Dispatcher
from uav_mission_planner.fleet.orders import orders_of
from uav_mission_planner.fleet.simulated_vehicle import SimulatedVehicle
from uav_mission_planner.planner import replan
from uav_mission_planner.search.replan.situation import Situation


def planned(scenario, *starts):
    return replan(lambda: Situation(scenario, starts))


def hand_over(dispatcher, result, round_name="first"):
    plan = result.front.select(1)
    briefing, orders = brief(result.front.scenario, plan, result.fleet, round_name), {}
    for uav, route in zip(briefing.uavs, plan.uavs, strict=True):
        starts_s = [sortie.start_s for sortie in route.sorties]
        orders[uav.name] = orders_of(uav, list(zip(starts_s, route.waypoints_by_sortie(), strict=True)))
    dispatcher.adopt(briefing, orders)
    return plan


class Simulation:
    STEP_S = 0.25

    def __init__(self, scenario, auto_go=True):
        self.dispatcher = Dispatcher(lambda name, _: SimulatedVehicle(name), auto_go)
        self.result = planned(scenario)
        self.plan = hand_over(self.dispatcher, self.result)
        self.pilots, self.time_s, self.on_step = self.dispatcher.pilots, 0.0, lambda finished: None
        self.wait(0.5)

    def until(self, condition):
        for _ in range(100_000):
            if condition():
                return
            for pilot in self.pilots.values():
                pilot.vehicle.advance(self.STEP_S)
            self.time_s += self.STEP_S
            self.on_step(self.dispatcher.step())
        raise AssertionError({name: (pilot.state, pilot.notice) for name, pilot in self.pilots.items()})

    def wait(self, time_s):
        until_s = self.time_s + time_s
        self.until(lambda: self.time_s >= until_s)

    def state(self, name="uav1"):
        return self.pilots[name].state
