"""A plan as text."""

from uav_mission_planner.model.plan import Plan

MOST_IDS_SHOWN = 12


def plan_summary(plan: Plan) -> str:
    flying = sum(1 for uav in plan.uavs if uav.waypoints)
    served = len({sensor for uav in plan.uavs for sensor in uav.sensors})
    return (
        f"{counted(served, 'sensor')}, {flying} of {counted(len(plan.uavs), 'UAV')} flying: "
        f"completion time {plan.completion_time_s:.1f} s, largest energy {plan.max_energy_j:.0f} J"
    )


def plan_table(plan: Plan) -> str:
    rows = [("UAV", "Sensors", "Speed (m/s)", "Distance (m)", "Time (s)", "Energy (J)")]
    orders = ["Order"]
    for uav in plan.uavs:
        figures = f"{uav.speed_mps:.1f} {uav.distance_m:.0f} {uav.time_s:.1f} {uav.energy_j:.0f}"
        rows.append((uav.name, str(len(uav.sensors)), *figures.split()))  # type: ignore[arg-type]
        orders.append(_shortened(uav.sensors) or "stays at home")
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = [
        "  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:]), order])
        for row, order in zip(rows, orders, strict=True)
    ]
    return "\n".join([plan_summary(plan), "", *lines, "", *_front_lines(plan)])


def _front_lines(plan: Plan) -> list[str]:
    fastest, thriftiest, bound = plan.front[0], plan.front[-1], plan.lower_bound
    front = f"Front: {counted(len(plan.front), 'point')}"
    if len(plan.front) > 1:
        front += (
            f", from {fastest.completion_time_s:.1f} s at {fastest.max_energy_j:.0f} J"
            f" to {thriftiest.completion_time_s:.1f} s at {thriftiest.max_energy_j:.0f} J"
        )
    if plan.time_weight is not None:
        front += f"; time weight {plan.time_weight:g}"
    return [front, f"No plan can beat {bound.completion_time_s:.1f} s or {bound.max_energy_j:.0f} J"]


def _shortened(ids: tuple[str, ...]) -> str:
    if len(ids) > MOST_IDS_SHOWN:
        ids = (*ids[: MOST_IDS_SHOWN - 2], "...", ids[-1])
    return " ".join(ids)


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"
