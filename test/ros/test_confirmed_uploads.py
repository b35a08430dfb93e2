"""Uploads on the move and their confirmation, over DDS."""

from std_msgs.msg import String

from uav_mission_planner.ros.plumbing.qos import LATCHED

FIELD = """
sensors: [{id: a, x: 200, y: 20, demand_mbit: 200}, {id: b, x: 400, y: -30, demand_mbit: 200, range_m: 50}]
link:
  on_the_move: %s
  connect_s: 0.5
  rates: [{distance_m: 70, rate_mbps: 50}, {distance_m: 90, rate_mbps: 5}]
fleet: {count: 1, airframe: x500}
"""


def test_the_simulator_plays_a_payload_with_a_dead_sensor(system, write):
    system.start(scenario=str(write("field.yaml", FIELD % "true")))
    played = {"confirm_uploads": True, "simulate_payload": True, "dead_sensors": "a"}
    system.start("fleet_simulator", time_scale=30.0, auto_start=True, **played)
    status = system.wait_for_status("message", "sensor 'a': did not answer, not even from straight above")
    assert status["collected"] == "1"
    system.wait_for_status("state", "stopped", "fleet_simulator")


def test_only_a_payload_publishes_collected_and_it_is_told_whom_to_talk_to(system, write):
    system.start(scenario=str(write("field.yaml", FIELD % "false")))
    system.start("fleet_simulator", time_scale=8.0, confirm_uploads=True)
    system.wait_for_status("uav1/state", "waiting", "fleet_simulator")
    heard, told, payload = system.listen(String, "collected", 10), [], system.publisher(String, "collected")

    def answer(message):
        told.append(message.data)
        if message.data:
            payload.publish(message)

    system.node.create_subscription(String, "uav1/uploading", answer, LATCHED)
    system.wait_for("the first announcement", lambda: told)
    assert system.trigger("fleet/start").success
    system.wait_for_status("collected", "2", "fleet_simulator")
    system.wait_for("silence", lambda: not told[-1] and len(heard) >= 2)
    assert sorted(each.data for each in heard) == sorted(filter(None, told))
    assert set(told) == {"", "a", "b"}
