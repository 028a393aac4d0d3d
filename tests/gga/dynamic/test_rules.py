"""A carrier's rules through the day, on days that can be worked out by hand, and on random ones that mix them."""

import math
from dataclasses import replace

import pytest

import gga
from generators import with_urgency
from gga import Request, Stop
from gga.dynamic import POLICIES
from gga.model.instance import Break
from tests.gga.dynamic.days import QUICK, REVISING, dispatcher, line, line_durations, order, ruled_day, starts

every_policy = pytest.mark.parametrize("policy", REVISING)


def with_van(instance, **rules):
    return replace(instance, vehicles=(replace(instance.vehicles[0], **rules),))


def verified(instance, plan, *later, updates=()):
    """The plan's only route, once the day with the `later` requests has passed the replay."""
    assert gga.replay(replace(instance, requests=(*instance.requests, *later)), plan, updates).violations == ()
    (route,) = plan.routes
    return route


def rests(route):
    return [(rest.index, rest.start) for rest in route.breaks]


@every_policy
@pytest.mark.parametrize(
    ("rule", "enough"), [("max_duration", 190), ("max_driving_time", 160), ("max_distance", 160), ("max_stops", 3)]
)
def test_what_has_been_used_of_a_limit_counts(policy, rule, enough):
    """The van reaches 50 at 50, and waits there until 80. Then 70, 80 and home are another 110."""
    for limit, accepted in ((enough, True), (enough - 1, False)):
        day, new = with_van(line(order("a", None, 50)), **{rule: limit}), order("b", 70, 80)
        desk = dispatcher(day, policy)
        desk.update(0)
        revision = desk.update(80, [new])
        assert revision.accepted == {"b": accepted}
        verified(day, revision.plan, new)


def test_an_idle_vehicle_goes_home_in_time_for_its_max_duration_and_its_break():
    day = with_van(line(order("a", None, 50)), max_duration=200, breaks=(Break((160, 170), 20),))
    route = verified(day, dispatcher(day).update(0).plan)
    assert (route.home.depart, rests(route), route.back) == (130, [(0, 160)], 200)


def test_a_paid_driver_leaves_late_and_goes_home_at_once():
    request = Request(id="a", quantity=1, delivery=Stop("50", (300, 400), service=10))
    day = with_van(line(request), cost_per_time=2)
    plan = dispatcher(day).update(0).plan
    route = verified(day, plan)
    assert (route.leave, route.back, plan.cost) == (250, 360, 100 + 2 * 110)


def test_a_paid_driver_on_standby_waits_for_orders_that_long():
    day = with_van(line(order("a", None, 50)), cost_per_time=2)
    desk = dispatcher(day, standby=30)
    assert verified(day, desk.update(0).plan).cost == 100 + 2 * 130
    assert desk.update(79, [order("b", 50, 60)]).accepted == {"b": True}
    assert desk.update(120, [order("c", 60, 50)]).accepted == {"c": False}


@every_policy
def test_a_vehicle_whose_departure_was_put_off_can_still_be_loaded(policy):
    day = with_van(line(Request(id="a", quantity=1, delivery=Stop("50", (300, 400)))), cost_per_time=2)
    desk = dispatcher(day, policy)
    desk.update(0)
    assert desk.update(249, [order("b", None, 20)]).accepted == {"b": True}
    assert desk.update(251, [order("c", None, 20)]).accepted == {"c": False}


def test_a_paid_vehicle_under_way_waits_for_the_first_plan():
    day = with_van(line(order("a", None, 70)), start="50", under_way=True, cost_per_time=1)
    route = verified(day, dispatcher(day).update(30).plan)
    assert (route.leave, starts(route), route.cost) == (0, [("a", "delivery", 50)], 90 + 120)


@every_policy
def test_a_break_that_has_been_taken_is_not_taken_again(policy):
    day = with_van(line(order("a", None, 100, deliver_by=120)), breaks=(Break((30, 40), 20),))
    new = order("b", 90, 80, pickup_by=130)
    desk = dispatcher(day, policy)
    desk.update(0)
    revision = desk.update(35, [new])
    route = verified(day, revision.plan, new)
    assert (revision.accepted, rests(route)) == ({"b": True}, [(0, 30)])


@every_policy
@pytest.mark.parametrize(("pickup_by", "accepted"), [(130, True), (129, False)])
def test_a_break_that_is_still_owed_is_not_lost_by_replanning(policy, pickup_by, accepted):
    """At 80 the window has been open for longer than the break lasts, which would spare a vehicle that left then."""
    first = Request(id="a", quantity=1, delivery=Stop("50", (50, 50), service=30))
    day, new = with_van(line(first), breaks=(Break((55, 90), 20),)), order("b", 80, 70, pickup_by=pickup_by)
    desk = dispatcher(day, policy)
    desk.update(0)
    revision = desk.update(60, [new])
    assert (revision.accepted, rests(verified(day, revision.plan, new))) == ({"b": accepted}, [(0, 80)])


def test_a_break_without_a_duration_is_taken_in_the_last_instant_of_its_window():
    first = Request(id="a", quantity=1, delivery=Stop("50", (50, 50), service=30))
    day, new = with_van(line(first), breaks=(Break((55, 80), 0),)), order("b", 80, 70)
    desk = dispatcher(day)
    desk.update(0)
    assert rests(verified(day, desk.update(60, [new]).plan, new)) == [(0, 80)]


def test_a_vehicle_that_has_missed_its_breaks_window_leaves_when_the_break_would_be_over():
    day, new = with_van(line(), breaks=(Break((100, 110), 30),)), order("a", None, 50)
    route = verified(day, dispatcher(day).update(120, [new]).plan, new)
    assert (route.leave, rests(route)) == (130, [])


@pytest.mark.parametrize("policy", POLICIES)
def test_a_delay_makes_a_break_due(policy):
    day = with_van(line(order("a", None, 50)), cost_per_time=1, breaks=(Break((90, 110), 20),))
    desk = dispatcher(day, policy)
    assert desk.update(0).plan.routes[0].breaks == ()
    plan = desk.update(10, durations=line_durations(2)).plan
    route = verified(day, plan, updates=[(10, line_durations(2))])
    assert (len(route.breaks), route.back) == (1, 10 + 2 * 90 + 20)


def test_time_past_a_limit_is_reported_and_paid():
    day = with_van(line(order("a", None, 50)), max_duration=120, max_driving_time=110, cost_per_driving_time=1)
    desk = dispatcher(day, "frozen")
    desk.update(0)
    plan = desk.update(10, durations=line_durations(2)).plan
    verified(day, plan, updates=[(10, line_durations(2))])
    assert (plan.search["overtime"], plan.search["excess_driving"], plan.cost) == (70, 80, 100 + 190)


@every_policy
def test_collected_goods_keep_their_room_in_each_amount(policy):
    collected = Request(id="a", quantity={"kg": 1, "pallets": 2}, pickup=Stop("10"), info={"note": "gate 2"})
    day = with_van(line(collected), capacity={"kg": 9, "pallets": 3})
    new = [order("b", 20, 30, quantity={"pallets": 2}), order("c", 20, 30, quantity={"kg": 8, "pallets": 1})]
    desk = dispatcher(day, policy)
    desk.update(0)
    revision = desk.update(15, new)
    route = verified(day, revision.plan, *new)
    assert (revision.accepted, revision.at_risk, route.undelivered) == ({"b": False, "c": True}, (), ())
    assert (route.stops[0].info, route.stops[1].load) == ({"note": "gate 2"}, {"kg": 9, "pallets": 3})


def test_a_late_vehicle_waits_for_the_next_window():
    day = line(Request(id="a", quantity=1, delivery=Stop("50", windows=((0, 60), (200, 210)))))
    desk = dispatcher(day, "frozen")
    desk.update(0)
    assert starts(desk.update(10, durations=line_durations(2)).plan.routes[0]) == [("a", "delivery", 200)]


def test_an_open_start_is_at_the_first_stop():
    day = with_van(line(Request(id="a", quantity=1, delivery=Stop("50", (70, 90)))), start=None)
    route = verified(day, dispatcher(day).update(0).plan)
    assert (route.leave, route.distance) == (70, 50)


def test_a_missing_skill_is_the_reason_for_turning_down():
    revision = dispatcher(line()).update(0, [order("a", 10, 20, skills=("crane",))])
    assert "skills: no allowed vehicle has 'crane'" in revision.plan.unserved[0].reason


@every_policy
@pytest.mark.parametrize(("prize", "accepted", "cost"), [(70, True, 200), (60, False, 180)])
def test_a_vehicle_starts_if_the_prizes_together_pay_for_it(policy, prize, accepted, cost):
    day = with_van(line(*(order(name, None, 50, prize=prize) for name in "abc")), fixed_cost=100)
    revision = dispatcher(day, policy).update(0)
    assert (set(revision.accepted.values()), revision.plan.cost) == ({accepted}, cost)
    assert gga.replay(day, revision.plan).cost == cost


@every_policy
def test_an_accepted_request_is_kept_though_its_prize_no_longer_pays(policy):
    day = line(order("a", 10, 20, pickup_by=150), order("b", 30, 40, prize=50))
    desk = dispatcher(day, policy, divert=False)
    assert desk.update(0).accepted == {"a": True, "b": True}
    plan = desk.update(0, [order("c", 100, 90, prize=5)], durations=line_durations(2)).plan
    assert [entry.request for entry in plan.unserved] == ["c"]
    assert "left out at its prize of 5" in plan.unserved[0].reason


@every_policy
def test_of_new_requests_the_higher_priority_gets_the_place(policy):
    new = [order("plain", None, 10, deliver_by=10, quantity=6), order("urgent", None, 90, quantity=6, priority=1)]
    assert dispatcher(line(), policy).update(0, new).accepted == {"plain": False, "urgent": True}


@every_policy
@pytest.mark.parametrize("urgent", "ab")
def test_after_a_delay_the_higher_priority_keeps_its_place(policy, urgent):
    def request(name, place):
        return Request(id=name, quantity=1, delivery=Stop(place, (0, 60), service=25), priority=int(name == urgent))

    desk = dispatcher(line(request("a", "20"), request("b", "30")), policy)
    desk.update(0)
    assert set("ab") - set(desk.update(0, durations=line_durations(2)).at_risk) == {urgent}


def one_way_day():
    """From 50 a road leads only to 60, where `b` is due."""
    roads = line_durations()
    roads[5, :5] = roads[5, 7:] = math.inf
    return replace(line(order("a", None, 50), order("b", 60, 40, pickup_by=70), count=2), durations=roads)


@every_policy
def test_a_vehicle_keeps_the_stops_that_are_its_only_road_home(policy):
    day, new = one_way_day(), order("c", 30, 20)
    desk = dispatcher(day, policy)
    desk.update(0)
    assert starts(verified(day, desk.update(10, [new]).plan, new))[1] == ("b", "pickup", 60)


@pytest.mark.parametrize("policy", POLICIES)
def test_a_vehicle_that_has_lost_those_stops_drives_round(policy):
    day = with_van(one_way_day(), count=1)
    desk = dispatcher(day, policy)
    desk.update(0)
    route = verified(day, desk.update(10, durations=2 * day.durations).plan, updates=[(10, 2 * day.durations)])
    assert ([via.toward for via in route.home.via], route.distance) == (["60"], 120)


def test_what_cannot_be_honoured_is_refused_by_name():
    closed = line_durations()
    closed[1, 2] = math.inf
    with pytest.raises(gga.InputError, match="from '10' to '20', as no road can be closed during the day"):
        dispatcher(line()).update(0, durations=closed)
    with pytest.raises(gga.InputError, match="fleet cannot go with a prize"):
        dispatcher(line(), objective="fleet").update(0, [order("a", 10, 20, prize=5)])


@pytest.mark.parametrize(
    ("rules", "last_moment"),
    [
        ({}, 150),
        ({"start": None}, 200),
        ({"breaks": (Break((160, 170), 20),)}, 130),
        ({"max_distance": 99}, 0),  # No vehicle can serve it, so it is known from the start.
        ({"max_duration": 99}, 0),
    ],
)
def test_a_last_moment_keeps_the_rules(rules, last_moment):
    day = with_van(line(Request(id="a", quantity=1, delivery=Stop("50", windows=((0, 60), (190, 200))))), **rules)
    assert with_urgency(day, 1).requests[0].release == pytest.approx(last_moment, abs=1e-4)


@pytest.mark.parametrize("seed", range(20))
def test_without_traffic_a_day_with_mixed_rules_passes_the_checker_and_misses_nothing(seed):
    instance = ruled_day(seed)
    plan = gga.simulate(instance, POLICIES[seed % 5], budget=QUICK, seed=seed, standby=4 * (seed % 3))
    assert (gga.check(instance, plan).violations, plan.search["missed"]) == ((), [])


@pytest.mark.parametrize("seed", range(20, 35))
def test_under_traffic_a_day_with_mixed_rules_replays_from_its_file(seed, tmp_path):
    instance = ruled_day(seed)
    plan = gga.simulate(instance, POLICIES[seed % 5], budget=QUICK, seed=seed, traffic=gga.Traffic(0.3, 4))
    gga.write_plan(plan, tmp_path / "day.json", instance)
    result = gga.replay(instance, gga.read_plan(tmp_path / "day.json", instance))
    assert (result.violations, result.cost) == ((), pytest.approx(plan.cost))
