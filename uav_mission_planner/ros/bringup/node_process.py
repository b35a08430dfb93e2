"""Starting and stopping nodes as processes of their own, without the launch package."""

import json
import signal
import subprocess
import sys
from collections.abc import Mapping
from typing import IO, Any

STOPPING_S = 15.0


class NodeProcess:
    def __init__(
        self,
        executable: str,
        namespace: str,
        parameters: Mapping[str, Any],
        log: IO[Any] | None = None,
        remap: Mapping[str, str] | None = None,
    ) -> None:
        self.executable = executable
        command = [sys.executable, "-m", "uav_mission_planner.ros.programs", executable, "--ros-args"]
        for name, other in {"__ns": namespace, **(remap or {})}.items():
            command += ["-r", f"{name}:={other}"]
        for name, value in parameters.items():
            command += ["-p", f"{name}:={json.dumps(value)}"]
        self.process = subprocess.Popen(command, stdout=log, stderr=log)

    def check_running(self) -> None:
        if self.process.poll() is not None:
            raise ChildProcessError(f"{self.executable} ended with status {self.process.returncode}")

    def stop(self) -> int:
        """Send Ctrl-C, and return the exit status."""
        self.process.send_signal(signal.SIGINT)
        try:
            return self.process.wait(STOPPING_S)
        except subprocess.TimeoutExpired:
            self.process.kill()
            return self.process.wait()
