"""The RViz configuration, with a camera that frames the field. RViz cannot fit a view itself."""

import yaml

from uav_mission_planner.formats.bundled import config_folder
from uav_mission_planner.model.errors import check_positive
from uav_mission_planner.model.scenario import Scenario
from uav_mission_planner.ros.rviz.view_layout import EAST, NORTH, WEST, ViewLayout

# The 3D view that the window of config/planner.rviz leaves, less a margin.
VIEW_WIDTH_PX, VIEW_HEIGHT_PX = 1100, 680


def fitted_config(scenario: Scenario, frame_id: str, view_size_m: float | None) -> str:
    layout = ViewLayout.of(scenario)
    if view_size_m is not None:
        check_positive("view_size_m", view_size_m)
        layout = ViewLayout(layout.centre_m, view_size_m)
    config = yaml.safe_load((config_folder() / "planner.rviz").read_text())
    manager = config["Visualization Manager"]
    manager["Global Options"]["Fixed Frame"] = frame_id
    east_m, north_m, _ = layout.at((WEST + EAST) / 2, 0).tolist()
    pixels_per_span = min(VIEW_WIDTH_PX / (EAST - WEST), VIEW_HEIGHT_PX / (2 * NORTH))
    manager["Views"]["Current"].update(X=east_m, Y=north_m, Scale=pixels_per_span / layout.span_m)
    return yaml.safe_dump(config)
