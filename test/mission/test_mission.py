"""Zones, limits and the operator's services, in whole missions."""

import math
from dataclasses import replace

import pytest

from test.airspace_support import X500, box, fleet_of, x500_scenario
from test.mission.support import Scripted
from test.support import random_scenario
from uav_mission_planner import InputError, Origin, Position, Uav
from uav_mission_planner.fleet.pilot_status import alarm
from uav_mission_planner.fleet.service_calls import Service
from uav_mission_planner.formats.state_file import load_state, save_state
from uav_mission_planner.mission import status
from uav_mission_planner.mission.mission_time import MissionTime

AHEAD, ON_BASE = box(450, -60, 550, 60, "ahead"), box(-30, -30, 30, 30, "base")
THREE_WAYS = [(600, 0, 50), (-600, 0, 50), (0, 600, 50)]


def keep_out(world, *zones):
    for zone in zones:
        world.mission.keep_out(zone.polygon)
        world.observer.flights.note_zone(zone)


def configure(world, **settings):
    world.settings = replace(world.settings, **settings)
    world.mission.configure(world.scenario, world.settings)
    world.wait(4)


def test_a_uav_with_no_way_on_holds_says_so_and_lands_on_free_ground_above_its_reserve():
    world = Scripted(x500_scenario([(900, 0, 50)], fleet=fleet_of(1, battery_wh=30))).start()
    vehicle = world.vehicles["uav1"]
    world.until(lambda: vehicle.place_m[0] > 200)
    keep_out(world, AHEAD, ON_BASE)
    world.wait(15)
    assert (world.state(), "has no way home" in alarm(world.pilots["uav1"])) == ("holding", True)
    success, message = world.ask(Service.RETURN_HOME)
    assert (success, "uav1 has no way home around the zones" in message) == (False, True)
    world.finish()
    assert (200 < vehicle.place_m[0] < 450, 0.2 <= vehicle.charge < 0.25) == (True, True)
    assert status.unserved(world.mission)["1"].startswith("no plan can be made: the base is inside zone")


def test_it_goes_on_when_the_zones_are_cleared():
    world = Scripted(x500_scenario([(900, 0, 50)])).start()
    world.wait(50)
    keep_out(world, ON_BASE)
    world.wait(30)
    assert world.mission.clear_keep_out() == "removed 1 zone"
    world.observer.flights.lift_zones(lambda _: True)
    world.finish()
    assert (world.mission.field.collected, world.vehicles["uav1"].place_m) == ({"1"}, (0, 0, 0))


@pytest.mark.parametrize("has_planner", [True, False])
def test_a_zone_binds_while_every_search_fails_and_on_the_way_home(has_planner):
    world = Scripted(x500_scenario([(900, 0, 500)])).start()
    world.wait(30)
    world.failing = 1.0
    keep_out(world, AHEAD)
    world.until(lambda: world.vehicles["uav1"].place_m[0] > 899)
    if not has_planner:
        world.kill_planner()
    assert world.ask(Service.RETURN_HOME) == (True, "uav1 is returning")
    world.until(lambda: not world.vehicles["uav1"].is_aloft)  # the observer would object to the zone
    assert (len(world.plans), world.vehicles["uav1"].place_m) == (1, (0, 0, 0))


def test_a_paused_uav_leaves_a_zone_that_is_put_on_it_but_not_through_another():
    old = box(0, 12, 600, 100, "old")
    world = Scripted(x500_scenario([(900, 0, 50)], base=Position(0, -10), no_fly=[old])).start()
    world.until(lambda: world.vehicles["uav1"].place_m[0] > 300)
    world.ask(Service.PAUSE)
    keep_out(world, box(200, -150, 480, 14))
    world.wait(60)
    x, y, _ = world.vehicles["uav1"].place_m
    assert (world.state(), y < 12, not 200 < x < 480 or y < -150) == ("holding", True, True)


def test_keep_out_keeps_the_field_and_its_progress_and_outlives_a_restart():
    world = Scripted(x500_scenario([(200, 0, 50), (900, 0, 50)])).start()
    world.until(lambda: world.mission.field.collected)
    keep_out(world, AHEAD, AHEAD)
    world.wait(1)
    world.kill_planner()
    world.start_planner()
    world.wait(5)
    assert ([zone.name for zone in world.plan.no_fly], len(world.plan.uavs[0].sensors)) == (["keep_out1"], 1)
    with pytest.raises(InputError, match="at least 3 different corners"):
        world.mission.keep_out(((0, 0), (1, 1)))
    world.finish()


def test_a_landing_that_a_new_zone_moves_is_announced():
    world = Scripted(x500_scenario(THREE_WAYS, uavs=3)).start()
    world.wait(50)
    keep_out(world, box(-200, -160, 60, -10, "crowd"))
    world.until(lambda: len(world.plans) == 2)
    told, pad = status.warning(world.mission, {}), world.plan.uavs[2].home
    assert f"uav3 lands at ({pad.x:.0f}, {pad.y:.0f}), " in told
    assert "from its pad, which is within the 5 m margin of zone 'keep_out1'" in told
    assert "uav1" not in told
    world.finish()


def test_a_click_lets_a_landing_finish():
    world, heights_m = Scripted(x500_scenario([(100, 0, 5)])).start(), []
    vehicle = world.vehicles["uav1"]
    world.until(lambda: world.mission.field.collected and vehicle.place_m[2] < 20)
    world.mission.click(0, 200)
    world.observer.sensors.note_click(world.mission.field.sensors["click1"])
    world.until(lambda: heights_m.append(vehicle.place_m[2]) or not vehicle.is_aloft)
    assert heights_m == sorted(set(heights_m), reverse=True)
    world.finish()
    assert len(world.mission.field.collected) == 2


@pytest.mark.parametrize("is_paused", [False, True])
def test_a_replan_counts_a_hold_under_way_as_done_but_a_broken_one_is_flown_whole(is_paused):
    world = Scripted(x500_scenario([(200, 0, 5000)])).start()
    end_s = world.clock_s + world.plan.completion_time_s
    world.wait(110)
    world.mission.replan(None)
    world.until(lambda: len(world.plans) == 2)
    assert world.clock_s + world.plan.completion_time_s == pytest.approx(end_s, abs=4)
    if is_paused:
        world.ask(Service.PAUSE)
        world.start()
    world.finish()  # whose observer asks for one whole hold


def test_a_replan_does_not_start_a_swap_again():
    world = Scripted(
        x500_scenario([(900, 0, 5000), (-900, 0, 5000)], fleet=fleet_of(1, battery_wh=35))
    ).start()
    end_s = world.clock_s + world.plan.completion_time_s
    world.wait(world.plan.uavs[0].sorties[0].end_s + 90)
    world.mission.replan(None)
    world.until(lambda: len(world.plans) == 2)
    assert world.clock_s + world.plan.completion_time_s == pytest.approx(end_s, abs=4)


def test_a_first_start_is_refused_whole_for_a_low_battery_until_a_plan_allows_for_it():
    world = Scripted(x500_scenario(THREE_WAYS, uavs=3), auto_go=False)
    world.vehicles["uav3"].charge, world.failing = 0.22, 1.0
    world.wait(2)
    success, message = world.ask(Service.START)
    assert (success, message.startswith("nothing was started: uav3 needs a fresh battery")) == (False, True)
    world.wait(10)
    assert not any(vehicle.is_aloft for vehicle in world.vehicles.values())
    world.failing = 0.0
    world.wait(10)
    success, message = world.ask(Service.START)
    assert (success, "uav1 is flying; uav2 is flying" in message) == (True, True)


def test_a_pause_succeeds_if_it_halts_anyone_and_names_those_that_it_cannot():
    world = Scripted(x500_scenario(THREE_WAYS[:2], uavs=2)).start()
    world.wait(40)
    world.vehicles["uav2"].is_silent = True
    assert world.ask(Service.PAUSE) == (True, "uav1 is holding; uav2 is not heard")
    world.vehicles["uav1"].is_silent = True
    assert world.ask(Service.RETURN_HOME) == (
        False,
        "no UAV obeys yet, but the fleet stays returning: uav1 is not heard; uav2 is not heard",
    )


def test_a_long_pause_ends_in_a_flight_home_above_the_reserve():
    world = Scripted(x500_scenario([(900, 0, 50)])).start()
    world.wait(80)
    world.ask(Service.PAUSE)
    world.until(lambda: not world.vehicles["uav1"].is_aloft)
    assert (world.vehicles["uav1"].place_m, 0.2 <= world.vehicles["uav1"].charge < 0.21) == ((0, 0, 0), True)


def test_uavs_that_meet_head_on_on_one_layer_pass_each_other():
    fleet = [
        Uav(name=name, airframe=X500, home=Position(x, 0)) for name, x in (("uav1", -300), ("uav2", 300))
    ]
    world = Scripted(x500_scenario([(-250, 0, 50), (250, 0, 50)], fleet=fleet, ceiling_m=30)).start()
    world.wait(30)
    world.ask(Service.PAUSE)
    world.kill_planner()
    for name, x in (("uav1", 150.0), ("uav2", -150.0)):
        world.vehicles[name].place_m = world.observer.flights._flights[name].place_m = (x, 0.0, 30.0)
    world.ask(Service.RETURN_HOME)
    started_s = world.clock_s
    world.until(lambda: not any(each.is_aloft for each in world.vehicles.values()))
    assert [each.place_m[0] for each in world.vehicles.values()] == [-300, 300]
    assert (world.clock_s - started_s < 110, +world.observer.flights.excuses) == (True, {})


def test_a_restarted_follower_gets_a_new_plan_and_commands_nothing_until_it_is_started():
    world = Scripted(x500_scenario([(200, 0, 50), (1500, 0, 50)])).start()
    world.until(lambda: world.mission.field.collected)
    world.kill_follower()
    world.start_follower()
    world.wait(10)
    assert (world.state(), len(world.plans), len(world.plan.uavs[0].sensors)) == ("airborne", 2, 1)
    world.start().finish()


def test_a_hovering_uav_is_landed_when_both_nodes_restart_and_no_plan_can_be_made():
    world = Scripted(x500_scenario([(900, 0, 50)])).start()
    world.wait(60)
    keep_out(world, ON_BASE)
    world.wait(15)
    for act in (world.kill_planner, world.kill_follower, world.start_planner, world.start_follower):
        act()
    world.finish()
    assert (len(world.plans), world.vehicles["uav1"].charge > 0.2) == (1, True)


@pytest.mark.parametrize("planner_restarts", [False, True])
def test_a_restarted_follower_lands_a_uav_that_had_left_the_fleet(planner_restarts, tmp_path):
    world = Scripted(x500_scenario([(900, 0, 50), (-900, 0, 50)], uavs=2)).start()
    world.wait(80)
    world.ask(Service.PAUSE)
    world.scenario = replace(world.scenario, fleet=fleet_of(1))
    world.observer.note_fleet(["uav1"])
    configure(world)
    save_state(world.mission.saved(), tmp_path / "state.json")
    assert load_state(tmp_path / "state.json").members == world.mission.saved().members
    restart = (world.kill_planner, world.start_planner) * planner_restarts
    for act in (world.kill_follower, *restart, world.start_follower):
        act()
    world.finish()
    assert (world.vehicles["uav2"].place_m, world.mission.saved().members) == ((-6.25, 0, 0), ())
    assert world.follower.follower.dispatcher.briefing.leavers == ()


def test_a_hold_that_starts_again_and_no_longer_fits_the_battery_is_given_up_at_once():
    world = Scripted(x500_scenario([(100, 0, 35_000)])).start()
    world.wait(400)
    world.ask(Service.PAUSE)
    world.start().until(lambda: not world.vehicles["uav1"].is_aloft)
    assert world.vehicles["uav1"].charge > 0.5
    world.finish()


def test_the_same_scenario_again_keeps_a_field_that_came_by_topic_and_a_changed_one_does_not():
    world = Scripted(x500_scenario([(200, 0, 50)]))
    mission, by_topic = world.mission, x500_scenario([(0, 90, 5), (0, 300, 5)]).sensors
    mission.receive_field(by_topic)
    mission.field.collect("2", math.inf)
    mission.configure(replace(world.scenario), replace(world.settings))
    assert (tuple(mission.field.sensors.values()), mission.field.collected) == (by_topic, {"2"})
    mission.configure(x500_scenario([(70, 0, 5)]), world.settings)
    assert [sensor.x for sensor in mission.field.sensors.values()] == [70]


def test_a_uav_goes_around_one_that_holds_in_its_way():
    world = Scripted(x500_scenario([(300, 0, 25_000), (0, 600, 20_000)], uavs=2, ceiling_m=30)).start()
    holder, other = (
        world.vehicles[uav.name] for uav in sorted(world.plan.uavs, key=lambda each: each.sensors)
    )
    world.until(lambda: other.place_m[1] > 599 and holder.place_m[0] > 299)
    world.kill_planner()
    other.place_m, pilot = (600.0, 0.0, 30.0), world.pilots[other.name]
    world.observer.flights._flights[other.name].place_m = other.place_m
    other.hold()
    pilot.assign(pilot.uav, [], pilot.steering.airways)
    started_s = world.clock_s
    world.until(lambda: not other.is_aloft)
    assert (holder.place_m[0], math.hypot(*other.place_m) < 7, world.clock_s - started_s < 130) == (
        300,
        True,
        True,
    )


def test_one_bad_battery_report_ends_no_sortie():
    world = Scripted(x500_scenario([(900, 0, 50)])).start()
    world.wait(50)
    world.kill_planner()
    vehicle, charge = world.vehicles["uav1"], world.vehicles["uav1"].charge
    vehicle.charge = 0.1
    world.follower.step(world.real_s, world.clock_s)
    vehicle.charge = charge
    world.wait(5)
    assert (world.state(), world.pilots["uav1"].reason) == ("flying", "")


def test_under_another_origin_a_keep_out_stays_where_it_is_and_real_vehicles_must_be_down():
    world = Scripted(x500_scenario([(900, 0, 50)], origin=Origin(47, 8))).start()
    north = replace(world.scenario, origin=Origin(47.002, 8))
    world.mission.keep_out(AHEAD.polygon)
    world.wait(30)
    world.mission.fleet.hear_fix("uav1", 47, 8, 0, world.mission.time.steady_s)
    with pytest.raises(InputError, match="origin cannot change while UAVs are in the air"):
        world.mission.check(north)
    world.mission.configure(north, world.settings)
    assert world.mission.rules.no_fly[0].polygon[0] == pytest.approx((450, -60 - 222.3), abs=0.1)


def test_a_new_weight_does_not_hide_a_field_that_cannot_be_planned():
    world = Scripted(x500_scenario([(900, 0, 50)]))
    world.failing = 1.0
    world.mission.click(5, 5)
    world.observer.sensors.note_click(world.mission.field.sensors["click1"])
    world.until(lambda: world.mission.error)
    configure(world, time_weight=0.9)
    assert (len(world.plans), list(status.unserved(world.mission))) == (1, ["click1"])


def fast_fleet():
    world = Scripted(random_scenario(8, fleet=fleet_of(2, max_speed_mps=20)))
    return world, world.plan.front[0], world.plan.front[-1]


def test_a_deadline_holds_for_the_whole_mission_through_replans():
    world, fastest, thriftiest = fast_fleet()
    deadline_s = (fastest.completion_time_s + thriftiest.completion_time_s) / 2
    configure(world, deadline_s=deadline_s)
    assert world.plan.completion_time_s == pytest.approx(deadline_s, rel=0.01)
    started_s = world.start().clock_s
    world.wait(100)
    world.mission.replan(None)
    world.until(lambda: not any(each.is_aloft for each in world.vehicles.values()))
    assert (len(world.plans), world.clock_s - started_s) == (3, pytest.approx(deadline_s, abs=6))


def test_a_limit_that_cannot_be_met_is_an_error_before_a_mission_and_a_warning_in_one():
    world, fastest, thriftiest = fast_fleet()
    configure(world, energy_limit_j=1000.0)
    assert ("cannot be met" in world.mission.error, len(world.plans)) == (True, 1)
    configure(world, energy_limit_j=(fastest.max_energy_j + thriftiest.max_energy_j) / 2)
    assert (world.mission.error, world.plan.max_energy_j) == (
        "",
        pytest.approx(world.settings.energy_limit_j, rel=0.01),
    )
    world.start().wait(60)
    configure(world, energy_limit_j=0.0, deadline_s=70.0)
    assert "for the rest of the mission, the deadline" in status.warning(world.mission, {})
    assert (world.mission.error, world.plan.time_weight) == ("", 1)
    with pytest.raises(InputError, match="only one of"):
        replace(world.settings, energy_limit_j=5.0)


def test_time_that_starts_late_stands_still_or_is_set_back():
    time, stamps_ns = MissionTime("run"), []
    steady_s = [
        (time.tell(now_s), stamps_ns.append(time.new_stamp_ns()))[0] for now_s in (0, 500, 502, 502, 7, 8)
    ]
    assert steady_s == [0, 0, 2, 2, 2, 3]
    assert (len(set(stamps_ns)), [each // 10**9 for each in stamps_ns]) == (6, [0, 500, 502, 502, 7, 8])
