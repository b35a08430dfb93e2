"""The topics between the planner and its followers. Their names do not depend on the nodes' names."""

BRIEFING = "mission_planner/briefing"
AIRSPACE = "fleet/airspace"
REPORT = "fleet/report"
