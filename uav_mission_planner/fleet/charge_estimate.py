"""A vehicle's charge where its reports will not do: it makes none, or they jump."""

import math

from uav_mission_planner.model.flight import FlightModel
from uav_mission_planner.model.start import Place

NOISE_M, NOISE_MPS = 0.5, 0.3
SUDDEN_DROP, SAG_S = 0.025, 3.0
LONGEST_STEP_S = 3.0  # over a longer gap the track is not known
GAP_POWER = 1.15  # of hovering, for the starts and climbs that a gap may hide


class Gauge:
    """A sudden drop may be a sagging voltage or one bad report, so it counts only once it has lasted."""

    def __init__(self) -> None:
        self._believed: tuple[float, float] | None = None  # a charge, and when it was last read

    def steady(self, charge: float | None, clock_s: float) -> float | None:
        if charge is None:
            return None
        if (
            self._believed
            and charge < self._believed[0] - SUDDEN_DROP
            and clock_s < self._believed[1] + SAG_S
        ):
            return self._believed[0]
        self._believed = (charge, clock_s)
        return charge


class ChargeEstimate:
    """From the track and the flight model."""

    def __init__(self, charge: float | None = None) -> None:
        self.charge = charge  # None: not known
        self.cruise_mps: float | None = None  # that it was last planned to fly at
        self._last: tuple[float, float, float] | None = None  # time, height and speed, while in the air

    def resume(self, clock_s: float, z_m: float) -> None:
        """Go on from a moment at which it was in the air."""
        self._last = (clock_s, z_m, 0.0)

    def see(
        self, clock_s: float, z_m: float, ground_m: float, velocity_mps: Place, model: FlightModel
    ) -> None:
        """`z_m` is `ground_m` on the ground."""
        speed_mps, last = math.hypot(*velocity_mps[:2]), self._last
        last_s, last_z_m, last_speed_mps = last or (clock_s, ground_m, 0.0)
        # Noise must not count as climbing and speeding up again and again.
        high_m = max(z_m, min(last_z_m, z_m + NOISE_M))
        fast_mps = max(speed_mps, min(last_speed_mps, speed_mps + NOISE_MPS))
        self._last = (clock_s, high_m, fast_mps) if z_m > ground_m else None
        if self.charge is None or model.capacity_j == math.inf or (last is None and z_m == ground_m):
            return
        step_s, power_w = max(0.0, clock_s - last_s), model.hover_power_w
        if step_s > LONGEST_STEP_S:
            power_w = max(
                GAP_POWER * power_w, float(model.airframe.power_w(self.cruise_mps or model.top_speed_mps))
            )
        elif speed_mps > NOISE_MPS:
            airspeed_mps = math.dist(velocity_mps[:2], model.wind.velocity_mps)
            power_w = float(model.airframe.power_w(airspeed_mps))
        spent_j = power_w * step_s + model.airframe.lift_j_per_m * max(0.0, z_m - last_z_m)
        spent_j += model.airframe.inertia_kg * max(0.0, speed_mps**2 - last_speed_mps**2) / 2
        self.charge = max(0.0, self.charge - spent_j / model.capacity_j)
