"""Plans as PX4 takes them."""
