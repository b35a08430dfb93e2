"""To and from standard messages."""
