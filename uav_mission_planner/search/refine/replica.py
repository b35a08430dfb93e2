"""One annealing run: a set of routes being improved towards one goal."""

import math
from typing import NamedTuple

import numpy as np

from uav_mission_planner.model.arrays import Floats
from uav_mission_planner.search.candidate import Candidate
from uav_mission_planner.search.goal import Goal
from uav_mission_planner.search.refine import state as layout
from uav_mission_planner.search.refine.anneal import anneal, lay_out, read_best
from uav_mission_planner.search.refine.cuts import JUNCTION_SHAPE
from uav_mission_planner.search.refine.graph import Graph
from uav_mission_planner.search.refine.ruin import OFFERED
from uav_mission_planner.search.rng import new_stream
from uav_mission_planner.search.route_cost import ROUNDING, RouteCost


class Heat(NamedTuple):
    """Temperature and softness are in typical legs, for routes of `USUAL_STOPS` stops."""

    temperature: float
    softness: float  # how far loads may drift apart
    total_share: float  # of the score; the rest is the largest load's


# Fitted by stochastic search on the instances that docs/benchmarks.md marks as used in tuning.
SEARCHING = (Heat(3.6, 6.3, 0.027), Heat(0.065, 0.25, 0.06))
TIDYING = (Heat(0.2, 1.0, 1.0), Heat(0.01, 1.0, 1.0))
USUAL_STOPS = 50
SOFTNESS_GROWTH = (0.8, 0.45)  # exponents of the stops per route, when hot and when cold
EXCESS_WEIGHT = 10.0


class Replica:
    """With `is_tidying`, it lowers the total energy and lets neither objective rise."""

    def __init__(
        self,
        graph: Graph,
        start: Candidate,
        goal: Goal,
        generator: np.random.Generator,
        is_tidying: bool = False,
    ) -> None:
        self.goal = goal
        self._graph = graph
        self._state = state = _empty_state(graph, generator)
        status = state.status
        status["minimise_time"], status["deadline_s"] = (
            goal.minimise_time,
            goal.deadline_s * (1 + ROUNDING / 10),
        )
        state.uavs["energy_limit_j"] = goal.energy_limit_j
        self._price_legs(start, goal)
        stops = graph.node_of_stop[np.concatenate(start.routes)]
        lay_out(state, stops, np.cumsum([len(route) for route in start.routes]))
        if is_tidying:
            state.uavs["energy_limit_j"] = status["best_max"] * (1 + ROUNDING / 10)
        self._set_heat(TIDYING if is_tidying else SEARCHING)

    def run(self, steps: int, cooled_from: float, cooled_to: float) -> None:
        anneal(self._state, steps, cooled_from, cooled_to)

    @property
    def best_load(self) -> float:
        """The largest load in the best routes seen; infinite until some keep all limits."""
        status = self._state.status[0]
        return (
            float(status["best_max"]) if status["best_excess"] <= ROUNDING * status["best_max"] else math.inf
        )

    @property
    def promise(self) -> float:
        """Lower is better. It judges the present routes, since the best may date from long ago."""
        loads = self._state.loads
        return float(loads["load"].max() + 0.3 * loads["load"].mean() + loads["excess"].sum())

    def best(self) -> Candidate:
        problem = self._graph.problem
        nodes, ends = np.empty(problem.stop_count, np.int64), np.empty(len(self._state.sorties), np.int64)
        read_best(self._state, nodes, ends)
        return Candidate(problem, tuple(np.split(self._graph.stop_of_node[nodes], ends[:-1])))

    def _price_legs(self, start: Candidate, goal: Goal) -> None:
        """Each UAV's reference speed is the one that it flies now, and its curve is that of its route."""
        state, problem = self._state, self._graph.problem
        deadline_s = goal.deadline_s
        if goal.minimise_time:
            deadline_s = 0.0 if goal.energy_limit_j == math.inf else goal.rank(start)[0]
        busiest = start.routes[int(np.argmax([cost.flying(np.ones(1))[0][0] for cost in start.costs]))]
        marginal_w = []
        for uav, (model, cost) in enumerate(zip(problem.fleet, start.costs, strict=True)):
            sample = RouteCost(problem, model, busiest) if cost.is_empty else cost
            speed_mps = sample.speed_by(np.array([deadline_s]))
            stretches, factors = _relative_curve(sample, speed_mps)
            record = state.uavs[uav]
            record["seconds_per_m"] = 1 / speed_mps[0]
            record["cruise_w"] = model.airframe.power_w(speed_mps[0])
            record["collect_w"] = model.collect_power_w
            record["least_stretch"], record["most_stretch"] = stretches[0], stretches[-1]
            even = np.linspace(stretches[0], stretches[-1], state.energy_factors.shape[1])
            state.energy_factors[uav] = np.interp(even, stretches, factors)
            # Against a deadline, a longer route must also be flown faster.
            faster = (np.interp(0.99, stretches, factors) - 1) / 0.01
            marginal_w.append(record["cruise_w"] * (1 + faster))
        watts = float(np.mean(marginal_w))
        state.status["load_per_second"] = 1.0 if goal.minimise_time else watts
        state.status["load_per_joule"] = 1 / watts if goal.minimise_time else 1.0

    def _set_heat(self, heats: tuple[Heat, Heat]) -> None:
        state, count = self._state, self._graph.problem.stop_count
        flown_s = 0.8 * state.sorties["flight_s"].sum() / (count + len(state.sorties))
        spacing_s = self._graph.spacing_m * state.uavs["seconds_per_m"].mean()
        # In a clustered field the spacing alone is too cold to move clusters; the legs alone too hot.
        leg_s = max(
            math.sqrt(flown_s * max(spacing_s, 0.05 * flown_s)),
            0.1 * state.nodes["hold_s"][:count].mean(),
            1e-6,
        )
        unit = leg_s * state.status["load_per_second"][0]
        size = count / len(state.uavs) / USUAL_STOPS
        for end, heat, growth in zip(("hot", "cold"), heats, SOFTNESS_GROWTH, strict=True):
            state.status[end] = (
                unit * heat.temperature,
                unit * heat.softness * size**growth,
                heat.total_share,
            )


def _relative_curve(cost: RouteCost, reference_mps: Floats) -> tuple[Floats, Floats]:
    """Flight time and energy from the top speed to the thriftiest, over those at the reference speed."""
    times_s, energies_j = cost.flying(np.append(reference_mps, 1 / cost.paces))
    if times_s[0] == 0:
        return np.ones(2), np.ones(2)
    return times_s[1:] / times_s[0], energies_j[1:] / energies_j[0]


def _empty_state(graph: Graph, generator: np.random.Generator) -> layout.State:
    count, node_count, uav_count = graph.problem.stop_count, len(graph.nodes), len(graph.problem.fleet)
    uavs = np.zeros(uav_count, layout.UAV)
    uavs["first_sortie"], uavs["end_sortie"] = np.arange(uav_count), np.arange(uav_count) + 1
    sorties = np.zeros(uav_count, layout.SORTIE)
    sorties["uav"], sorties["battery_j"] = np.arange(uav_count), np.inf
    links = np.zeros(node_count, layout.LINK)
    links["next"] = links["previous"] = np.arange(node_count)
    links["sortie"][count:] = np.arange(2 * len(sorties)) // 2
    links["uav"][count:] = sorties["uav"][links["sortie"][count:]]
    status = np.zeros(1, layout.STATUS)
    status["best_excess"] = status["best_max"] = status["best_total"] = np.inf
    status["softness"], status["excess_weight"] = 1.0, EXCESS_WEIGHT
    loads = np.zeros(uav_count, layout.LOAD)
    return layout.State(
        nodes=graph.nodes,
        neighbours=graph.neighbours,
        uavs=uavs,
        energy_factors=np.ones((uav_count, 129)),
        status=status,
        links=links,
        sorties=sorties,
        loads=loads,
        kept_links=links.copy(),
        kept_sorties=sorties.copy(),
        kept_loads=loads.copy(),
        changed_nodes=np.zeros(3 * node_count + 8 * OFFERED, np.uint32),
        changed_sorties=np.zeros(len(sorties), np.uint32),
        notes=np.zeros(len(sorties), layout.NOTE),
        prefixes=np.zeros(node_count, layout.PREFIX),
        junctions=np.zeros(JUNCTION_SHAPE, np.uint32),
        scratch=np.zeros(node_count + OFFERED, np.uint32),
        best_next=np.zeros(node_count, np.uint32),
        stream=new_stream(generator),
    )
