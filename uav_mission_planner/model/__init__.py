"""The airframe, the scenario, the time and energy of a leg, and the plan. SI units; data in Mbit."""
