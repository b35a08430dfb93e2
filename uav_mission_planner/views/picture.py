"""The picture: routes on the left, the front on the right."""

import io
from pathlib import Path

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from uav_mission_planner.formats.files import check_writable, write_atomically
from uav_mission_planner.model.errors import InputError
from uav_mission_planner.views.scene import Scene, field_square, sensor_sizes

FORMATS = ("png", "svg", "pdf", "jpg", "jpeg")
MOST_LABELLED_SENSORS = 60
MOST_LEGEND_ROWS = 12


def check_picture_path(path: Path) -> None:
    if path.suffix.lower()[1:] not in FORMATS:
        raise InputError(f"cannot draw {path}: the name must end in .{', .'.join(FORMATS)}")
    check_writable(path)


def save_picture(scene: Scene, path: Path) -> None:
    check_picture_path(path)
    content = io.BytesIO()
    # Ids and names are text, whatever dollar signs they hold.
    with rc_context({"text.parse_math": False, "axes.formatter.useoffset": False}):
        figure = Figure(figsize=(12, 6.8), layout="constrained")
        axes = figure.subplot_mosaic([["map", "front"], ["map", "legend"]], width_ratios=[3, 2])
        _draw_field(axes["map"], scene)
        _draw_routes(axes["map"], scene)
        _draw_front(axes["front"], scene)
        axes["legend"].axis("off")
        axes["legend"].legend(*axes["map"].get_legend_handles_labels(), loc="upper left", frameon=False)
        figure.savefig(content, format=path.suffix.lower()[1:], dpi=110)
    write_atomically(path, content.getvalue())


def _draw_field(axes: Axes, scene: Scene) -> None:
    scenario = scene.scenario
    sensors = scenario.sensors
    areas = 130 * sensor_sizes(scenario) ** 2
    east_m, north_m = [sensor.x for sensor in sensors], [sensor.y for sensor in sensors]
    axes.scatter(east_m, north_m, areas, "0.45", linewidths=0, zorder=2, label="sensor, sized by demand")
    if len(sensors) <= MOST_LABELLED_SENSORS:
        for sensor in sensors:
            axes.annotate(sensor.id, (sensor.x, sensor.y), (5, 5), textcoords="offset points", size=7)
    axes.plot(scenario.base.x, scenario.base.y, "ks", markersize=9, zorder=5, label="base")
    centre_m, span_m = field_square(scenario)
    axes.update_datalim([centre_m - span_m / 2, centre_m + span_m / 2])
    axes.set(title="Routes", xlabel="East (m)", ylabel="North (m)")
    axes.set_aspect("equal", adjustable="datalim")
    axes.grid(alpha=0.25)


def _draw_routes(axes: Axes, scene: Scene) -> None:
    _, span_m = field_square(scene.scenario)
    width = 1.6 if len(scene.scenario.sensors) < 1000 else 0.6
    for number, route in enumerate(scene.routes):
        label = f"{route.name}: {route.figures}" if number < MOST_LEGEND_ROWS else None
        axes.plot(*route.path_m[:, :2].T, color=route.colour, linewidth=width, zorder=3, label=label)
        style = {"arrowstyle": "-|>", "color": route.colour, "mutation_scale": 15, "linewidth": 0}
        for place_m, direction in zip(*route.arrows(span_m), strict=True):
            tail_m = place_m[:2] - 0.02 * span_m * direction
            axes.annotate("", tuple(place_m[:2]), tuple(tail_m), arrowprops=style)
    if len(scene.routes) > MOST_LEGEND_ROWS:
        axes.plot([], [], " ", label=f"and {len(scene.routes) - MOST_LEGEND_ROWS} more UAVs")


def _draw_front(axes: Axes, scene: Scene) -> None:
    front = np.array([(point.completion_time_s, point.max_energy_j / 1000) for point in scene.front])
    axes.plot(*front.T, ".-", color="0.35", markersize=3, linewidth=1)
    if scene.chosen is not None:
        time_s, energy_kj = scene.chosen.completion_time_s, scene.chosen.max_energy_j / 1000
        label = f"chosen: {time_s:.1f} s, {energy_kj:.2f} kJ"
        axes.plot(time_s, energy_kj, "o", color="crimson", markersize=9, label=label)
        axes.legend(loc="upper right", frameon=False)
    axes.set(title="Pareto front", xlabel="Completion time (s)", ylabel="Largest energy of a UAV (kJ)")
    axes.grid(alpha=0.25)
