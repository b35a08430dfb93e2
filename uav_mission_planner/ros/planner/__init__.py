"""The `mission_planner` node."""
