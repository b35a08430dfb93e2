"""Flight logs of autopilots and data loggers, read as a track and a record of power."""
