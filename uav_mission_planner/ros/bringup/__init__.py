"""Starting and driving nodes: launch files, the demo and the sensor publisher."""
