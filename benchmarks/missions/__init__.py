"""Whole missions in one process, on a simulated clock, each from one seed."""
