"""Other solvers on the min-max problem. Each takes places (the first is the base), a fleet size, CPU
seconds and a seed, and returns tours of place numbers without the base, or none if it found none."""

import importlib.util
import time
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.spatial.distance import cdist

Tours = list[list[int]]
LONGEST_LEG = 100_000  # the peers work in whole numbers
CAP_ROUNDS = 20


def longest_tour(places: np.ndarray, tours: Tours) -> float:
    if sorted(place for tour in tours for place in tour) != list(range(1, len(places))):
        raise ValueError("the tours do not visit each place once")
    return max(float(np.linalg.norm(np.diff(places[[0, *tour, 0]], axis=0), axis=1).sum()) for tour in tours)


def _whole_distances(places: np.ndarray) -> np.ndarray:
    distances = cdist(places, places)
    return np.rint(distances * (LONGEST_LEG / distances.max())).astype(np.int64)


def _balanced_start(distances: np.ndarray, uavs: int) -> Tours:
    """A nearest-neighbour tour, split under the least cap. The peers' own starts are far more lopsided."""
    order, penalty = [0], np.zeros(len(distances), dtype=np.int64)
    while len(order) < len(distances):
        penalty[order[-1]] = 10 * LONGEST_LEG
        order.append(int(np.argmin(distances[order[-1]] + penalty)))
    visits = np.array(order[1:])
    along, home = np.cumsum(distances[order[:-1], visits]), distances[0, visits]

    def split(cap: float) -> list[int]:
        ends = [0]
        while ends[-1] < len(visits) and len(ends) <= uavs:
            first = ends[-1]
            too_long = home[first] + along[first:] - along[first] + home[first:] > cap
            ends.append(first + int(np.argmax(np.append(too_long, True))))
        return ends

    low, high = 0.0, float(along[-1] + 2 * home.max())
    for _ in range(30):
        middle = (low + high) / 2
        low, high = (low, middle) if split(middle)[-1] == len(visits) else (middle, high)
    tours = [part.tolist() for part in np.split(visits, split(high)[1:-1])]
    return tours + [[] for _ in range(uavs - len(tours))]


def pyvrp_tours(places: np.ndarray, uavs: int, cpu_s: float, seed: int) -> Tours:
    """PyVRP minimises the total, so it runs in rounds under a soft cap at the mean tour's length."""
    import pyvrp
    from pyvrp import search

    end_s = time.process_time() + cpu_s
    distances = _whole_distances(places)
    tours = _balanced_start(distances, uavs)
    lengths = [int(distances[[0, *tour], [*tour, 0]].sum()) for tour in tours]

    def tours_of(solution: Any) -> Tours:
        return [[visit.idx + 1 for visit in route if visit.is_client()] for route in solution.routes()]

    class Watcher(pyvrp.IteratedLocalSearchCallbacks):
        best, longest, latest = tours, max(lengths), None

        def on_iteration(self, current: Any, candidate: Any, *_: Any) -> None:
            self.latest = current
            longest = max(route.distance() for route in candidate.routes())
            if longest < self.longest and candidate.is_complete():
                self.best, self.longest = tours_of(candidate), longest

    watcher, defaults, generator = Watcher(), pyvrp.SolveParams(), pyvrp.RandomNumberGenerator(seed=seed)
    locations = [pyvrp.Location(*place) for place in places.tolist()]
    clients = [pyvrp.Client(number) for number in range(1, len(places))]
    data = pyvrp.ProblemData(
        locations, clients, [pyvrp.Depot(0)], [pyvrp.VehicleType(uavs)], [distances], [0 * distances]
    )
    neighbours = search.compute_neighbours(data, defaults.neighbourhood)
    soft = pyvrp.PenaltyParams(min_penalty=5.0, max_penalty=5.0)
    total = sum(lengths)
    for rounds_left in range(CAP_ROUNDS, 0, -1):
        if time.process_time() >= end_s:
            break
        cap = max(2 * int(distances[0].max()), int(min(total / uavs, 0.998 * watcher.longest)))
        data = data.replace(vehicle_types=[pyvrp.VehicleType(uavs, max_distance=cap)])
        local = search.LocalSearch(
            data, generator, neighbours, search.PerturbationManager(defaults.perturbation)
        )
        for operator in (each for each in defaults.operators if each.supports(data)):
            local.add_operator(operator(data))
        penalties = pyvrp.PenaltyManager(soft.midpoint_penalties(data), soft)
        start = pyvrp.Solution(data, [[place - 1 for place in tour] for tour in tours if tour])
        start = local(start, penalties.cost_evaluator(), exhaustive=True)
        watcher.on_iteration(start, start)
        settings = pyvrp.IteratedLocalSearchParams(callbacks=watcher, history_length=300)
        stop = _stop_after((end_s - time.process_time()) / rounds_left)
        pyvrp.IteratedLocalSearch(data, penalties, local, start, settings).run(stop, False)
        tours = tours_of(watcher.latest)
        total = sum(int(distances[[0, *tour], [*tour, 0]].sum()) for tour in tours)
    return watcher.best


def _stop_after(cpu_s: float) -> Callable[[float], bool]:
    end_s = time.process_time() + cpu_s
    return lambda _: time.process_time() >= end_s


def ortools_tours(places: np.ndarray, uavs: int, cpu_s: float, seed: int) -> Tours:
    """Guided local search on the span of a length dimension. It takes no seed."""
    from ortools.constraint_solver import pywrapcp, routing_enums_pb2

    end_s = time.process_time() + cpu_s
    distances = _whole_distances(places)
    start = _balanced_start(distances, uavs)
    indices = pywrapcp.RoutingIndexManager(len(places), uavs, 0)
    routing = pywrapcp.RoutingModel(indices)
    legs = routing.RegisterTransitMatrix(distances.tolist())
    routing.SetArcCostEvaluatorOfAllVehicles(legs)
    routing.AddDimension(legs, 0, LONGEST_LEG * len(places), True, "flown")
    routing.GetMutableDimension("flown").SetGlobalSpanCostCoefficient(100)
    settings = pywrapcp.DefaultRoutingSearchParameters()
    settings.local_search_metaheuristic = routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    settings.time_limit.FromMilliseconds(round(1000 * max(0.05, end_s - time.process_time())))
    routing.CloseModelWithParameters(settings)
    given = routing.ReadAssignmentFromRoutes([list(map(indices.NodeToIndex, tour)) for tour in start], True)
    solution = routing.SolveFromAssignmentWithParameters(given, settings) if given else None
    if solution is None:
        return start
    tours: Tours = [[] for _ in range(uavs)]
    for uav, tour in enumerate(tours):
        index = routing.Start(uav)
        while not routing.IsEnd(index := solution.Value(routing.NextVar(index))):
            tour.append(indices.IndexToNode(index))
    return tours


def lkh_tours(places: np.ndarray, uavs: int, cpu_s: float, seed: int) -> Tours:
    """LKH-3 through elkai. It keeps state between calls, so a process may call this only once."""
    from elkai import _elkai

    scaled = (places - places.min(axis=0)) * 1e6 / np.ptp(places, axis=0).max()
    problem = ["TYPE: TSP", f"DIMENSION: {len(places)}", "EDGE_WEIGHT_TYPE: EUC_2D", "NODE_COORD_SECTION"]
    problem += [f"{number} {x:.2f} {y:.2f}" for number, (x, y) in enumerate(scaled, 1)]
    settings = {
        "PROBLEM_FILE": ":stdin:",
        "SALESMEN": uavs,
        "MTSP_OBJECTIVE": "MINMAX",
        "INITIAL_TOUR_ALGORITHM": "MTSP",
        "MAX_TRIALS": 1000,
        "RUNS": 10**6,
        "SEED": seed + 1,
        "TOTAL_TIME_LIMIT": cpu_s,
        "TRACE_LEVEL": 0,
    }
    if len(places) ** 2 > 200_000 * cpu_s:  # its set-up ignores the time limit
        settings["INITIAL_PERIOD"] = 100
    text = "SPECIAL\n" + "".join(f"{name} = {value}\n" for name, value in settings.items())
    numbers = np.array(_elkai.solve_problem(text, "\n".join(problem) + "\n")) - 1
    if len(numbers) == 0:  # its time ran out before its first tour
        return []
    bases = np.flatnonzero((numbers == 0) | (numbers >= len(places)))
    return [part[1:].tolist() for part in np.split(np.roll(numbers, -bases[0]), bases[1:] - bases[0])]


def installed_peers() -> dict[str, Callable[[np.ndarray, int, float, int], Tours]]:
    """LKH is for non-commercial use only, so it is never installed for you: `pip install elkai`."""
    peers = {
        "PyVRP": ("pyvrp", pyvrp_tours),
        "OR-Tools": ("ortools", ortools_tours),
        "LKH-3": ("elkai", lkh_tours),
    }
    return {name: run for name, (module, run) in peers.items() if importlib.util.find_spec(module)}
