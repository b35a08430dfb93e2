"""Choosing the cruise layers for a mission."""
