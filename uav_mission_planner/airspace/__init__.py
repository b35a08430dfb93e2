"""Where UAVs may fly: zones, detours, separation, and the check of a finished plan."""
