"""Choosing the cruise layers for a mission over level ground."""
