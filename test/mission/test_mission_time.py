"""The mission's clock."""

from uav_mission_planner.mission.mission_time import MissionTime


def test_time_that_starts_late_stands_still_or_is_set_back():
    time, stamps_ns = MissionTime("run"), []
    steady_s = [
        (time.tell(now_s), stamps_ns.append(time.new_stamp_ns()))[0] for now_s in (0, 500, 502, 502, 7, 8)
    ]
    assert steady_s == [0, 0, 2, 2, 2, 3]
    assert (len(set(stamps_ns)), [each // 10**9 for each in stamps_ns]) == (6, [0, 500, 502, 502, 7, 8])
