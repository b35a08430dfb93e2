"""The tutorial's commands, as they stand in it."""

import json
import os
import re
import signal
import subprocess
import sys
from pathlib import Path

import pytest

TUTORIAL = Path(__file__).parents[2] / "docs/tutorial.md"
BIN = Path(sys.executable).parent
END = "the fleet is stopped, with 5 sensors collected"


@pytest.mark.skipif(not (BIN / "fleet_simulator").exists(), reason="the commands are not in this environment")
def test_the_tutorial_leads_to_a_plan_a_report_a_flight_and_mission_files(tmp_path):
    text = TUTORIAL.read_text()
    *_, flight, _ = blocks = re.findall(r"```sh\n(.*?)```", text, re.DOTALL)
    shell = {"cwd": tmp_path, "env": os.environ | {"PATH": f"{BIN}:{os.environ['PATH']}"}, "text": True}
    subprocess.run(["bash", "-ec", "".join(each for each in blocks if each != flight)], check=True, **shell)
    fence = json.loads((tmp_path / "missions/uav2.plan").read_text())["geoFence"]
    assert (len(fence["polygons"]), "farmyard" in (tmp_path / "report.html").read_text()) == (1, True)

    # A namespace of its own would change the commands, so the nodes share this worker's domain.
    with subprocess.Popen(
        ["bash", "-c", f"{flight}wait"], stderr=subprocess.PIPE, start_new_session=True, **shell
    ) as nodes:
        try:
            assert END in text
            assert any(END in line for line in nodes.stderr)
        finally:
            os.killpg(nodes.pid, signal.SIGTERM)
            nodes.stderr.read()
