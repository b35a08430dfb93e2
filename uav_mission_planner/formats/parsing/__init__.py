"""Bytes to text, tables and trees, within the limits."""
