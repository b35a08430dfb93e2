"""The commands to one vehicle: it flies what its pilot wants, as far as zones and traffic allow."""

import math
from dataclasses import replace
from enum import Enum, auto

from uav_mission_planner.fleet.airways import Airways, Point
from uav_mission_planner.fleet.briefing import UavBriefing
from uav_mission_planner.fleet.free_places import place_to_land, place_to_wait
from uav_mission_planner.fleet.orders import Order, Stop, via, waypoints_from
from uav_mission_planner.fleet.sent_route import AT_REST_MPS, SentRoute, coasting_m
from uav_mission_planner.fleet.traffic import Claim, Traffic
from uav_mission_planner.fleet.vehicle import Telemetry, Vehicle
from uav_mission_planner.model.plan import Waypoint
from uav_mission_planner.model.start import LAYER_TOLERANCE_M, PAD_RADIUS_M, Place

SAME_SPEED = 0.02  # a relative change that is not worth replacing a mission for
REQUESTED_M = 120.0  # of its path, that a waiting UAV asks others to clear
PATIENCE_S = 20.0  # after which any UAV gives way to one that waits
LOOK_AGAIN_S = 2.0  # for a free place
ARRIVED_M = 1.5
SINKING_MPS = 0.35  # half of the speed at which PX4 touches down
LONGEST_HOVER_S = 1800.0  # of a vehicle that is not heard
URGENT, USUAL, IDLE = range(3)  # ranks in traffic


class Command(Enum):
    """What the vehicle was last told."""

    NONE = auto()
    HOLD = auto()
    ROUTE = auto()
    LANDING_OUT = auto()  # away from its pad
    SIDESTEP = auto()  # to a place nearby, and to hold there


class Steering:
    """Each step compares what the vehicle does with what it should, so a lost link loses no command."""

    def __init__(self, vehicle: Vehicle, traffic: Traffic, uav: UavBriefing, airways: Airways) -> None:
        self._vehicle, self._traffic = vehicle, traffic
        self.command = Command.NONE
        self.route: SentRoute | None = None  # with any command but NONE and HOLD
        self.blocker = ""  # the UAV that it waits for
        self._blocked_since_s = self._look_again_s = -math.inf
        self._proposal: tuple[object, SentRoute | None] = (None, None)  # what it was made for, and it
        self._last_heard: tuple[float, Telemetry] | None = None
        self.assign(uav, airways)

    def assign(self, uav: UavBriefing, airways: Airways) -> None:
        self.uav, self.airways = uav, airways
        if any(member.name == uav.name for member in airways.scenario.fleet):
            self.model = airways.model_of(uav.name, uav.station)

    def release(self) -> None:
        """The vehicle has landed, or is no longer doing what it was told."""
        self.command, self.route, self.blocker = Command.NONE, None, ""
        self._traffic.withdraw(self.uav.name)

    @property
    def blocked_s(self) -> float:
        return self._traffic.clock_s - self._blocked_since_s if self.blocker else 0.0

    @property
    def is_landing(self) -> bool:
        return self.route is not None and self.route.is_landing

    def is_low(self, now: Telemetry) -> bool:
        """Below the layers, where it must not move sideways."""
        return now.place_m[2] < min(self.airways.scenario.altitude_m, self.uav.altitude_m) - LAYER_TOLERANCE_M

    def seems_to_land(self, now: Telemetry) -> bool:
        """For a vehicle that flies a mission that is not known here."""
        is_over_pad = math.dist(now.place_m[:2], (self.uav.pad.x, self.uav.pad.y)) < PAD_RADIUS_M
        is_sinking = now.velocity_mps[2] < -SINKING_MPS and (is_over_pad or self.is_low(now))
        path = self._coasting_claim(now)
        return is_sinking and not self._traffic.blocker(self.uav.name, path, self._vehicle.position_error_m)

    def take_finished_stops(self) -> list[Stop]:
        finished = self._vehicle.take_finished_stops()
        return [stop for each in finished if self.route and (stop := self.route.finish(each))]

    def see(self, now: Telemetry | None) -> None:
        """Keep the claim of a vehicle that is not on a route up to date. `fly` does so for one that is."""
        claims, name, claim = self._traffic.claims, self.uav.name, None
        if now is None:
            claim = self._silent_claim()
        else:
            self._last_heard = (self._traffic.clock_s, now)
            is_on_track = self.route is not None and self.route.follow(self._levelled(now))
            if is_on_track and name in claims and not claims[name].is_silent:
                return
            if now.is_aloft or is_on_track:
                claim = self._coasting_claim(now)
        if claim is None:
            claims.pop(name, None)
        else:
            claims[name] = claim

    def hazard(self, now: Telemetry) -> str:
        """For a vehicle that flies a mission that is not known here."""
        name, path = self.uav.name, self._coasting_claim(now)
        start_m, end_m = path.points_m[0][:2], path.points_m[-1][:2]
        is_inside = self.airways.is_in_a_margin(start_m) and not self.is_low(now)
        if is_inside or self.airways.crosses_a_barrier(start_m, end_m):
            return "a zone"
        return self._traffic.blocker(name, path, self._vehicle.position_error_m) or self._in_the_way_of(
            now, IDLE
        )

    def hold(self, now: Telemetry) -> None:
        """Where it is, or nearby if it is in a zone or in another's way."""
        self.blocker = ""
        self._traffic.withdraw(self.uav.name)
        if self._comes_to_rest(now) and now.is_aloft:
            self._keep_clear(now, IDLE)

    def cancel(self, now: Telemetry) -> None:
        """A takeoff."""
        self.blocker = ""
        if self.route is not None:
            self._halt(now)

    def fly(self, now: Telemetry, order: Order, is_urgent: bool = False) -> bool:
        """Returns False if zones leave no way."""
        route = self.route if self.command is Command.ROUTE else None
        if route is not None and self._serves(route, order):
            self.fly_on(now)
            return True
        purpose = (order, order.next_stop and order.next_stop.waypoint, self.airways, self.uav)
        return self._set_off(now, Command.ROUTE, order, purpose, URGENT if is_urgent else USUAL)

    def land_nearby(self, now: Telemetry) -> None:
        if self.command is Command.LANDING_OUT and self.route and self._is_still_free(self.route):
            self.fly_on(now)
        else:
            purpose = (self._traffic.clock_s // LOOK_AGAIN_S, self.airways)
            self._set_off(now, Command.LANDING_OUT, Order(), purpose, URGENT)

    def fly_on(self, now: Telemetry) -> None:
        """Along the route that it has, unless traffic bars that."""
        assert self.route is not None
        if self._traffic.separation_m == 0:
            return
        claim = self.route.claim(math.hypot(*now.velocity_mps[:2]))
        if math.dist(claim.points_m[0], now.place_m) > 2 * LAYER_TOLERANCE_M + ARRIVED_M:
            claim = self._coasting_claim(now)
        if blocker := self._traffic.blocker(self.uav.name, claim, self._vehicle.position_error_m):
            self._note_blocker(blocker)
            self._halt(now)
        else:
            self._traffic.claims[self.uav.name] = claim

    def _set_off(self, now: Telemetry, command: Command, order: Order, purpose: object, rank: int) -> bool:
        """While it waits, its route is made anew only for another `purpose` or place."""
        # An upload takes time, in which a moving vehicle would leave the place that its way starts from.
        if (now.is_aloft or self.route is not None) and not self._comes_to_rest(now):
            return True
        place_m = self._levelled(now)
        key = (purpose, tuple(round(each) for each in place_m))
        if key != self._proposal[0] or not self.blocker:
            is_landing_out = command is Command.LANDING_OUT
            waypoints = (
                self._landing_waypoints(place_m) if is_landing_out else self._waypoints(place_m, order)
            )
            route = SentRoute(place_m, waypoints, order, self.airways, self.model) if waypoints else None
            self._proposal = (key, route)
        if (route := self._proposal[1]) is None:
            return False
        claim = route.claim(self.model.top_speed_mps if now.is_aloft else 0.0)
        if blocker := self._barred_by(claim, rank):
            self._note_blocker(blocker)
            if now.is_aloft:
                wanted = route.stretch(REQUESTED_M, self._traffic.separation_m)
                self._traffic.request(self.uav.name, wanted, (rank, self.uav.name), self._blocked_since_s)
                self._keep_clear(now, rank)
        else:
            self._send(command, route)
            self.blocker, order.hover_s = "", 0.0
        return True

    def _barred_by(self, claim: Claim, rank: int) -> str:
        """By a claim, or by the turn of a UAV that it would cut off."""
        traffic, name, here = self._traffic, self.uav.name, Claim(claim.points_m[:1])
        if blocker := traffic.blocker(name, claim, self._vehicle.position_error_m):
            return blocker
        least_m = traffic.separation_m - self._vehicle.position_error_m - 0.01
        for other, request in traffic.requests_of_others(name).items() if self.blocked_s < PATIENCE_S else ():
            is_cut_off = claim.is_within(request.path, least_m) and not here.is_within(request.path, least_m)
            if is_cut_off and request.rank < (rank, name):
                return other
        return ""

    def _note_blocker(self, blocker: str) -> None:
        self._blocked_since_s = self._blocked_since_s if self.blocker else self._traffic.clock_s
        self.blocker = blocker

    def _send(self, command: Command, route: SentRoute) -> None:
        self.command, self.route = command, route
        self._traffic.claims[self.uav.name] = route.claim(0.0)
        self._vehicle.fly(route.waypoints)

    def _halt(self, now: Telemetry) -> None:
        if self.command is not Command.HOLD:
            self.command, self.route = Command.HOLD, None
            self._traffic.claims[self.uav.name] = self._coasting_claim(now)
            self._vehicle.hold()

    def _comes_to_rest(self, now: Telemetry) -> bool:
        """Halt the vehicle, after its sidestep if it makes one. Returns whether it is at rest."""
        if self.command is Command.SIDESTEP and self.route is not None:
            spot = self.route.waypoints[-1]
            is_near = math.hypot(spot.x - now.place_m[0], spot.y - now.place_m[1]) < ARRIVED_M
            is_there = is_near and math.hypot(*now.velocity_mps) < AT_REST_MPS
            if not is_there and self._is_still_free(self.route):
                self.fly_on(now)
                return False
        was_told = self.command is Command.HOLD
        self._halt(now)
        return was_told and (now.is_holding or not now.is_aloft)

    def _keep_clear(self, now: Telemetry, rank: int) -> None:
        """For a vehicle at rest: out of a zone, and out of the way of those that cannot go around it."""
        traffic, name, place_m = self._traffic, self.uav.name, self._levelled(now)
        if traffic.clock_s < self._look_again_s or self.is_low(now):
            return
        self._look_again_s, spot_m = traffic.clock_s + LOOK_AGAIN_S, None
        wanted = [request.path for request in traffic.requests_of_others(name).values()]
        wanted += [claim for other, claim in traffic.claims.items() if other != name]
        if self.airways.is_in_a_margin(place_m[:2]):
            spot_m = self.airways.way_out(place_m[:2])
            if spot_m and traffic.blocker(name, Claim([place_m, (*spot_m, place_m[2])]), 0.0):
                spot_m = place_to_wait(name, place_m, wanted, self.airways, traffic)
        elif self._in_the_way_of(now, rank):
            spot_m = place_to_wait(name, place_m, wanted, self.airways, traffic)
        if spot_m is not None:
            spot = replace(self._via(spot_m, place_m[2]), kind="collect", hold_s=LONGEST_HOVER_S)
            self._send(Command.SIDESTEP, SentRoute(place_m, [spot], Order(), self.airways, self.model))

    def _in_the_way_of(self, now: Telemetry, rank: int) -> str:
        traffic, name, here = self._traffic, self.uav.name, Claim([self._levelled(now)])
        least_m = traffic.separation_m - 0.01
        for other, claim in traffic.claims.items():
            if claim.is_silent and other != name and here.is_within(claim, least_m):
                return other
        for other, request in traffic.requests_of_others(name).items():
            has_turn = request.rank < (rank, name) or traffic.clock_s - request.since_s > PATIENCE_S
            if has_turn and here.is_within(request.path, least_m):
                return other
        return ""

    def _waypoints(self, place_m: Place, order: Order) -> list[Waypoint] | None:
        """With as many of the order's stops as the vehicle can store."""
        most_stops = max(len(order.stops), 1)
        while waypoints := waypoints_from(
            place_m, order, most_stops, self.uav, self.airways, self.model.frugal_speed_mps
        ):
            if most_stops == 1 or self._vehicle.can_store(waypoints):
                break
            most_stops = most_stops * 9 // 10
        return waypoints

    def _landing_waypoints(self, place_m: Place) -> list[Waypoint]:
        spot_m = place_m[:2]
        if place_m[2] >= self.airways.scenario.altitude_m - LAYER_TOLERANCE_M:
            pads_m = [(pad.x, pad.y) for pad, _ in self.airways.stations if pad != self.uav.pad]
            spot_m = place_to_land(self.uav.name, place_m, pads_m, self.airways, self._traffic)
        above = self._via(spot_m, place_m[2])
        return [above, replace(above, kind="land", z=0.0)]

    def _via(self, place_m: Point, height_m: float) -> Waypoint:
        return replace(via(place_m, self.uav, self.model.frugal_speed_mps), z=height_m)

    def _serves(self, route: SentRoute, order: Order) -> bool:
        """Whether what the vehicle flies will do for now, which spares it a halt and a broken hold.

        Only the next stop counts: a difference beyond it is made good there, where the vehicle is slow.
        """
        if not self._is_still_free(route):
            return False
        flown, wanted = route.next_stop, order.next_stop
        is_same = flown.is_like(wanted) if flown and wanted else flown is wanted
        if flown and route.is_at_stop and self.uav.takes_work:
            visits = [(sensor, flown.visits[sensor]) for sensor in flown.waypoint.sensors]
            if is_same or all(visit.parts == 1 and order.wants(sensor, visit) for sensor, visit in visits):
                return True
        is_as_fast = math.isclose(route.speed_mps, order.speed_mps or route.speed_mps, rel_tol=SAME_SPEED)
        return is_same and is_as_fast and not order.hover_s and route.airways is self.airways

    def _is_still_free(self, route: SentRoute) -> bool:
        """A route outlasts a change of zones that leaves it alone. Any other change ends it in time."""
        old, new = route.airways, self.airways
        if old is new:
            return True
        if not new.is_free(route.ahead_m) or old.scenario.link != new.scenario.link:
            return False
        is_only_stricter = replace(old.scenario, no_fly=new.scenario.no_fly) == new.scenario
        if (
            is_only_stricter
            and old.stations == new.stations
            and set(old.scenario.no_fly) <= set(new.scenario.no_fly)
        ):
            route.airways = new
        return True

    def _levelled(self, now: Telemetry) -> Place:
        """Without the error of holding a height, which would read as a breach of the next layer."""
        x, y, z = now.place_m
        is_on_layer = abs(z - self.uav.altitude_m) <= 2 * self._vehicle.position_error_m
        return x, y, self.uav.altitude_m if is_on_layer and now.is_aloft else z

    def _coasting_claim(self, now: Telemetry) -> Claim:
        east_mps, north_mps, up_mps = now.velocity_mps
        velocity_mps = (
            east_mps,
            north_mps,
            up_mps if abs(up_mps) > AT_REST_MPS * bool(self._vehicle.position_error_m) else 0.0,
        )
        return Claim(
            coasting_m(now._replace(place_m=self._levelled(now), velocity_mps=velocity_mps), self.model)
        )

    def _silent_claim(self) -> Claim | None:
        if self._last_heard is None:
            return None
        heard_s, then = self._last_heard
        silent_s = self._traffic.clock_s - heard_s
        endurance_s = (then.charge or 1.0) * self.model.capacity_j / self.model.hover_power_w
        if self.command is not Command.SIDESTEP and self.route is not None:
            return self.route.silent_claim(silent_s)
        if not then.is_aloft or silent_s > min(endurance_s + PATIENCE_S, LONGEST_HOVER_S):
            return None
        ends_m = [(spot.x, spot.y, spot.z) for spot in (self.route.waypoints if self.route else ())]
        return Claim(
            [then.place_m, *ends_m] if ends_m else self._coasting_claim(then).points_m, is_silent=True
        )
