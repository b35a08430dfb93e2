"""Recorded flights, and what they say about an airframe."""
