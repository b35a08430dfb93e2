"""Zone and fence files."""
