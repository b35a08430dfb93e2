"""Sensor files of every format."""
