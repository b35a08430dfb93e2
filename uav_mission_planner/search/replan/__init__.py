"""Starting a search from a fleet in flight, and from the routes that it flies."""
