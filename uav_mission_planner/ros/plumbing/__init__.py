"""What every node needs: QoS, parameters, diagnostics and a main loop."""
