"""Finding routes and speeds."""
