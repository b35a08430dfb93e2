"""A scene as RViz markers."""

import numpy as np
from std_msgs.msg import Header
from visualization_msgs.msg import MarkerArray

from uav_mission_planner.ros.rviz.airspace_markers import draw_airspace
from uav_mission_planner.ros.rviz.marker_sheet import GREY, INK, MarkerSheet
from uav_mission_planner.ros.rviz.view_layout import EAST, NORTH, PANEL_MIDDLE, TEXT_HEIGHT, WEST, ViewLayout
from uav_mission_planner.views.scene import DONE, WARNING, DrawnRoute, Scene, sensor_sizes

GROUND = (1.0, 1.0, 1.0)
MOST_ROUND_SENSORS = 100
SENSOR_SIZE_STEPS = 12
MOST_LABELS = 12
# In spans, as are the positions below.
CHART_WEST, CHART_EAST, CHART_SOUTH, CHART_NORTH = 0.76, 1.22, -0.46, -0.14


def scene_markers(scene: Scene, header: Header) -> MarkerArray:
    sheet, layout = MarkerSheet(header), ViewLayout.of(scene.scenario)
    _draw_field(sheet, layout, scene)
    draw_airspace(sheet, layout, scene)
    for route in scene.routes:
        _draw_route(sheet, layout, route, is_crowded=len(scene.scenario.sensors) > 500)
    if scene.scenario.sensors and scene.chosen is not None:
        _draw_labels(sheet, layout, scene)
        _draw_front(sheet, layout, scene)
    elif not scene.scenario.sensors:
        hint = "No sensors yet.\nPublish sensor_nodes,\nor use Publish Point."
        sheet.text("hint", layout.at(PANEL_MIDDLE, 0), hint, 1.2 * TEXT_HEIGHT * layout.span_m)
    return sheet.array


def _draw_field(sheet: MarkerSheet, layout: ViewLayout, scene: Scene) -> None:
    scenario, span_m = scene.scenario, layout.span_m
    # Publish Point only works on something solid, and the ground reaches well beyond the view.
    reach_m = 4 * max((EAST - WEST) * span_m, 1000.0)
    sheet.box("ground", layout.at(0, 0, -0.02 * span_m), (reach_m, reach_m, 0.01), GROUND)
    side_m = 0.028 * span_m
    sheet.cubes("base", (scenario.base.x, scenario.base.y, 0), side_m, INK)
    homes_m = [(uav.home.x, uav.home.y, 0) for uav in scenario.fleet if uav.home is not None]
    sheet.cubes("base", homes_m, 0.7 * side_m, INK)
    sheet.text("base", (scenario.base.x, scenario.base.y - 1.4 * side_m, 0), "base", TEXT_HEIGHT * span_m)

    places_m = np.array([(sensor.x, sensor.y, 0.0) for sensor in scenario.sensors])
    sizes_m = 0.032 * span_m * sensor_sizes(scenario)
    is_done = np.array([sensor.id in scene.collected for sensor in scenario.sensors], dtype=bool)
    for group, colour, is_shown in (("sensors", GREY, ~is_done), ("collected", DONE, is_done)):
        if len(sizes_m) <= MOST_ROUND_SENSORS:
            for place_m, diameter_m in zip(places_m[is_shown], sizes_m[is_shown], strict=True):
                sheet.dot(group, place_m, diameter_m, colour)
        else:  # one marker for each size keeps large fields quick to send and draw
            step_m = sizes_m.max() / SENSOR_SIZE_STEPS
            steps = np.rint(sizes_m / step_m)
            for step in np.unique(steps):
                sheet.cubes(group, places_m[is_shown & (steps == step)], 0.8 * step * step_m, colour)
    if scene.collected:
        count = f"{is_done.sum()} of {len(is_done)} collected"
        sheet.text("collected", layout.at(0.3, NORTH - 0.04), count, TEXT_HEIGHT * span_m)

    bar_m = 10 ** np.floor(np.log10(0.5 * span_m))
    start_m = layout.at(-0.5, 0.02 - NORTH)
    sheet.line("scale", [start_m, np.add(start_m, (bar_m, 0, 0))], 0.004 * span_m, INK)
    label_m = np.add(start_m, (bar_m + 0.07 * span_m, 0, 0))
    sheet.text("scale", label_m, f"{bar_m:g} m", 0.9 * TEXT_HEIGHT * span_m)


def _draw_route(sheet: MarkerSheet, layout: ViewLayout, route: DrawnRoute, is_crowded: bool) -> None:
    group = f"route/{route.name}"
    for path_m, colour in route.sorties():
        sheet.line(group, path_m, (0.002 if is_crowded else 0.0045) * layout.span_m, colour)
    sheet.arrowheads(group, *route.arrows(layout.span_m), 0.016 * layout.span_m, route.colour)


def _draw_labels(sheet: MarkerSheet, layout: ViewLayout, scene: Scene) -> None:
    """In a column beside the field, where labels cannot cover routes or each other."""
    labels = [
        (f"route/{route.name}", f"{route.name}: {route.figures}", route.colour) for route in scene.routes
    ]
    if len(labels) > MOST_LABELS:
        labels[MOST_LABELS - 1 :] = [("labels", f"and {len(labels) - MOST_LABELS + 1} more UAVs", INK)]
    for row, (group, text, colour) in enumerate(labels):
        place_m = layout.at(PANEL_MIDDLE, 0.5 - 0.045 * row)
        sheet.text(group, place_m, text, TEXT_HEIGHT * layout.span_m, colour)


def _draw_front(sheet: MarkerSheet, layout: ViewLayout, scene: Scene) -> None:
    assert scene.chosen is not None
    span_m = layout.span_m
    values = np.array([(p.completion_time_s, p.max_energy_j / 1000) for p in (*scene.front, scene.chosen)])
    low, high = values.min(axis=0), values.max(axis=0)
    shares = np.where(high > low, (values - low) / np.maximum(high - low, 1e-12), 0.5)
    places = (CHART_WEST, CHART_SOUTH) + shares * (CHART_EAST - CHART_WEST, CHART_NORTH - CHART_SOUTH)
    places_m = [layout.at(east, north) for east, north in places]
    west, south = CHART_WEST - 0.02, CHART_SOUTH - 0.02
    axes_m = [
        layout.at(west, CHART_NORTH + 0.02),
        layout.at(west, south),
        layout.at(CHART_EAST + 0.02, south),
    ]
    sheet.line("front", axes_m, 0.003 * span_m, INK)
    sheet.line("front", places_m[:-1], 0.005 * span_m, GREY)
    sheet.dot("front", places_m[-1], 0.03 * span_m, WARNING)

    def write(east: float, north: float, text: str) -> None:
        sheet.text("front", layout.at(east, north), text, 0.9 * TEXT_HEIGHT * span_m)

    write(PANEL_MIDDLE, CHART_NORTH + 0.07, "Largest energy against completion time")
    for end in {0, len(scene.front) - 1}:
        (east, north), (time_s, energy_kj) = places[end], values[end]
        write(east, south - 0.03, f"{time_s:.0f} s")
        write(west - 0.07, north, f"{energy_kj:.1f} kJ")
    chosen = f"chosen: {values[-1, 0]:.0f} s, {values[-1, 1]:.1f} kJ"
    sheet.text("front", layout.at(CHART_EAST - 0.14, CHART_NORTH), chosen, TEXT_HEIGHT * span_m, WARNING)
