"""Running a mission: the field and its progress, the fleet's state, when to replan and what to publish."""
