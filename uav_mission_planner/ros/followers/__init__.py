"""The nodes that fly a plan: the simulator and the PX4 bridge."""
