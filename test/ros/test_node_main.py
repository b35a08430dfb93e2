import signal
import subprocess
import sys
from functools import partial

import pytest

STUCK_NODE = """
import ctypes
from uav_mission_planner.ros.plumbing.node_main import run_node

def never_returns_to_python():
    libc, lock = ctypes.CDLL(None), ctypes.create_string_buffer(64)
    libc.pthread_mutex_lock(lock)
    print("stuck", flush=True)
    libc.pthread_mutex_lock(lock)

run_node(never_returns_to_python)
"""


def test_ctrl_c_ends_a_node_that_is_stuck_in_a_library():
    with subprocess.Popen([sys.executable, "-c", STUCK_NODE], stdout=subprocess.PIPE, text=True) as node:
        try:
            assert node.stdout.readline() == "stuck\n"
            node.send_signal(signal.SIGINT)
            assert node.wait(60) == 0
        finally:
            node.kill()


@pytest.mark.parametrize("inherited", [signal.SIG_DFL, signal.SIG_IGN])
def test_ctrl_c_ends_a_node_that_is_still_importing(inherited):
    command = [sys.executable, "-X", "importtime", "-m", "uav_mission_planner.ros.programs", "px4_bridge"]
    set_handler = partial(signal.signal, signal.SIGINT, inherited)
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, preexec_fn=set_handler) as node:
        try:
            assert any("rclpy." in line for line in node.stderr)
            node.send_signal(signal.SIGINT)
            assert ("Traceback" in node.communicate(timeout=60)[1], node.returncode) == (False, 0)
        finally:
            node.kill()
