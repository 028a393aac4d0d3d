"""All that kernels work on.

Request r has the stops 2r (pickup) and 2r + 1 (delivery). If it has only one, that is 2r + 1, and 2r is a copy that no
route visits. A *kind* is one entry of the instance's vehicles; its vehicles are interchangeable, so a route names only
its kind. A route lives in a *slot* of `Routes`. What is marked *rules* is used only if `Problem.has_rules`.
"""

from typing import Annotated

import numpy as np
from numpy import float64 as f8
from numpy import int32 as i4
from numpy import int64 as i8
from numpy import uint32 as u4

from gga.kernel.native.struct import Array, Floats, Floats2, Ints, Ints2, Longs, Longs2, Struct, record
from gga.kernel.rules.memory import Profiles, Scan, Scheduling

NONE = -1
UNLIMITED = 2**62

FOREVER, NO_ROAD = 1e20, 1e40
"""Under rules, these stand for no limit and for a missing leg. Infinity would not do, as 0 × inf and inf − inf fail."""

# `closes` and `capacity` include the tolerance. `change` is what the stop adds to the load, of the first amount.
# With several windows, `opens` is that of the first and `closes` that of the last.
STOP = record(location=u4, opens=f8, closes=f8, service=f8, change=f8)

# `direct` and `direct_time` lead from pickup to delivery. `group` is the row of `Problem.allowed`.
# It is `paired` if it has both stops, and `stays` on board if it has only a pickup. `service` is that of its stops.
REQUEST = record(
    quantity=f8, direct=f8, direct_time=f8, cheapest_alone=f8, service=f8, group=i4, paired=bool, stays=bool
)

# While a request is unserved, its `penalty` counts in the fitness, and its `priority` and `prize` in the ranking. The
# prize is infinite if it has none. `tier` orders the requests by these, from 0 for the least important.
STAKE = record(penalty=f8, prize=f8, priority=i8, tier=i4, required=i4)

# `pace` is 1 / speed. `opening` is the fixed cost, less the drive home that a vehicle under way pays anyhow.
# `counted` is 1 where a route adds to the size of the fleet, and 0 for vehicles under way.
# Rules: `wage` and `driving_rate` are the costs of time. Its breaks are `first_break` to `end_break - 1`.
KIND = record(
    start=u4,
    end=u4,
    capacity=f8,
    pace=f8,
    rate=f8,
    fixed=f8,
    opening=f8,
    opens=f8,
    closes=f8,
    count=i4,
    counted=i4,
    wage=f8,
    driving_rate=f8,
    max_duration=f8,
    max_driving=f8,
    max_distance=f8,
    max_stops=i8,
    first_break=i4,
    end_break=i4,
)

WINDOW = record(opens=f8, closes=f8)
BREAK = record(opens=f8, closes=f8, duration=f8)

# A position in a route. `departure` is the earliest, `latest` the last arrival that keeps the rest on time, `load`
# what is on board on leaving. `leg` and `drive` are the distance and the time to the next visit.
VISIT = record(
    stop=i4, location=u4, departure=f8, latest=f8, load=f8, leg=f8, drive=f8, opens=f8, closes=f8, service=f8
)

# A route's visits are `first` (its start) to `first + size + 1` (its end), in a block of `room` visits.
# `hash` is 0 until someone asks for it. `saved` and `seen` hold the stamp of the last backup and the last visit.
# Rules: its `driving` time and `duration`, and whether its entries in `Profiles` are up to date.
ROUTE = record(
    first=i4,
    size=i4,
    room=i4,
    kind=i4,
    requests=i4,
    profiled=i4,
    distance=f8,
    cost=f8,
    hash=i8,
    saved=i8,
    seen=i8,
    driving=f8,
    duration=f8,
)

# A route of a stored plan: its stops are `begin` to `end - 1` of the plan's row.
GENE = record(begin=i4, end=i4, kind=i4, cost=f8, hash=i8)

# Plans rank by (`priority`, `shortfall`, `cost`); `fitness` steers the search. `cost` includes the prizes `forgone`
# and the `fixed` costs, and `between` is its share for the legs from one stop to another. `stops` counts two for each
# request served. `parent` is a child's place in the population.
PLAN = record(
    routes=i4,
    counted=i4,
    unserved=i4,
    stops=i4,
    parent=i4,
    priority=i8,
    shortfall=i8,
    cost=f8,
    forgone=f8,
    fixed=f8,
    between=f8,
    fitness=f8,
    hash=i8,
)

# A stored route that is taken into a new plan, `whole` if it keeps all its requests.
PART = record(row=i4, gene=i4, slot=i4, whole=bool)

# A request that a regret repair has yet to place: its cheapest option, and the cost of a vehicle of its own.
OFFER = record(cost=f8, regret=f8, cutoff=f8, alone=f8, slot=i4, kind=i4)

# What the route in `slot` adds to the cost on another kind of vehicle.
HANDOVER = record(cost=f8, slot=i8)

# No position in the route with this hash costs less.
FLOOR = record(hash=i8, cost=f8)

# A route in the pool for set partitioning. `key` stands for its kind and its set of requests.
COLUMN = record(key=i8, cost=f8, fitness=f8, size=i4, kind=i4)

# A route of one of two plans that are compared. `shared` counts its requests that the chosen routes of the other
# plan have too, and `pull` says how strongly it is drawn to those. `root` leads to the route that names its component.
KIN = record(requests=i4, shared=i4, chosen=i4, best=i4, root=i4, pull=f8, saving=f8)


class Problem(Struct):
    requests: Annotated[Array, REQUEST, 1]
    stakes: Annotated[Array, STAKE, 1]  # [request]
    stops: Annotated[Array, STOP, 1]
    kinds: Annotated[Array, KIND, 1]
    distance: Floats2  # [from, to]
    distance_back: Floats2  # [to, from], so that a scan reads along rows only
    time: Floats2  # [from, to], at speed 1
    time_back: Floats2  # [to, from]
    allowed: Annotated[Array, np.uint8, 2]  # [group, kind]
    alone: Floats2  # [request, kind]: the cost of a route for this request alone
    neighbours: Ints2  # [stop, rank]: the nearest stops in space and time
    orders: Floats2  # [order, request]: sort keys for reinsertion
    shortcut: float  # the most distance that one more stop can save; 0 under the triangle inequality
    time_shortcut: float  # the same for time
    longest: float  # distance
    horizon: float  # no finite window closes later
    span: float  # from the first window's opening to the horizon
    speed: float  # distance per unit of the time matrix, roughly
    heaviest: float
    highest_rate: float  # cost per distance, with that of the time which it takes
    refund: float  # the most cost that one more request can save; 0 under the triangle inequality
    idle_cost: float  # of the vehicles under way, if none gets a stop
    penalty: float  # on the fitness, per unserved request
    route_charge: float  # on the fitness, per route; above 0 only when the fleet's size is the objective
    few_routes: int  # whether to drop routes on purpose: that is the objective, or fixed costs dwarf all others
    fewest_routes: int  # whether a plan with fewer routes is then always the better one
    uneven_fleet: int  # whether a vehicle may be worth claiming from others; see `claim`
    hopeless: int  # requests that no vehicle can serve alone
    has_prizes: int
    has_required: int
    has_tiers: int  # whether priorities or prizes put some requests before others

    has_rules: int  # whether routes are judged by `gga.kernel.rules`; if not, the rest is empty
    metric: int  # whether no stop is a shortcut, so that what no vehicle can serve alone, none can serve at all
    has_gaps: int  # whether any stop has several windows
    has_preloads: int
    rounding: float  # how far a route that was found legal may seem to break a rule when it is summed another way
    capacities: Floats2  # [kind, amount]
    quantities: Floats2  # [request, amount]
    changes: Floats2  # [stop, amount]: what it adds to the load
    preloads: Floats2  # [stop, amount]: what must be on board for it from the start
    windows: Annotated[Array, WINDOW, 1]
    first_window: Ints  # [stop]: its windows run up to the next stop's first
    breaks: Annotated[Array, BREAK, 1]


class Routes(Struct):
    """The one plan that is being changed."""

    table: Annotated[Array, ROUTE, 1]  # [slot]
    visits: Annotated[Array, VISIT, 1]  # the routes' blocks
    spare: Annotated[Array, VISIT, 1]  # for packing the blocks
    top: int  # the first visit that is in no block
    arena: int  # the visits that blocks may use
    trial: int  # rules: a slot beyond `order`, with a block beyond `arena`, for a route that is only being priced
    order: Ints  # all slots; the first `count` are in use, in the order of the genes
    count: int
    emptied: int  # whether some of those have lost their last stop
    counted: int  # routes that add to the fleet's size
    limit: int  # on `counted`
    free: Ints  # [kind]: vehicles
    slot_of: Ints  # [request], or NONE
    left: Ints  # [request]: the slot that it was last taken from
    pending: Ints  # the first `waiting` are the requests in no route
    waiting: int
    cost: float
    aside: int  # requests that are neither in a route nor pending, while only a part of the plan is in hand
    aside_fitness: float  # of their routes


class Backup(Struct):
    """The routes that a step has touched, as they were before it."""

    stamp: int  # of the step under way, or 0
    slots: Ints
    table: Annotated[Array, ROUTE, 1]  # [touched]; `first` points into `visits` here
    touched: int
    visits: Annotated[Array, VISIT, 1]
    top: int
    pending: Ints
    waiting: int
    count: int
    cost: float


class Plans(Struct):
    """Stored plans, a row each. The first rows have fixed uses, which `gga.kernel.plans` names."""

    summary: Annotated[Array, PLAN, 1]  # [row]
    genes: Annotated[Array, GENE, 2]  # [row, route]
    stops: Ints2  # [row, position]
    rows: Ints  # the population's `size` rows, then `children` rows, then free ones
    size: int
    capacity: int  # the size that the population is kept at
    children: int
    attempts: int  # at filling the population or the mating pool, duplicates included
    mother: int  # the places of the pair being bred from, and whether they are crossed
    father: int
    crossed: int
    pair_random: int  # a state of the generator that both of its children share
    keeper: int  # the row in which an anneal keeps its best plan
    turn: int  # the place whose lineage is bred next; this thread has those from `first_turn` on, `stride` apart
    first_turn: int
    stride: int
    bred: int  # children in all
    improved: int  # `bred` when the best plan was found


class Columns(Struct):
    """Good routes, for set partitioning."""

    table: Annotated[Array, COLUMN, 1]  # a hash table; empty if the pool is not kept
    stops: Ints2  # [entry, position]


class Leeway(Struct):
    """See `gga.kernel.leeway`."""

    granted: int  # whether requests may now be left out at their prices
    prices: Floats  # [request], before the rebate
    rebate: float
    unit: float  # the cost per request; 0 until leeway is first granted


class Kin(Struct):
    """Scratch space for comparing two stored plans, the receiver (0) and the donor (1)."""

    gene_of: Ints2  # [plan, request], or NONE
    genes: Annotated[Array, KIN, 1]  # the receiver's routes, then the donor's


class Settings(Struct):
    """The parameters that kernels read; `gga.solvers.parameters` says what they mean."""

    weights: Floats2  # [group, option]
    mating_pool: float
    elite: float
    replacement: int
    tournament_size: int
    selection_pressure: float
    seed_share: float
    seed_distance: float
    seed_spacing: float
    gene_rate_start: float
    gene_rate_end: float
    crossover_rate: float
    mutation_rate: float
    swap_rate: float
    request_share_start: float
    request_share_end: float
    removal_share: float
    history_decay: float
    similarity_distance: float
    similarity_opening: float
    similarity_closing: float
    similarity_quantity: float
    tabu_rate: float
    random_vehicle_rate: float
    displacement_rate: float
    education_steps: int
    education_requests: int
    leeway: float
    tail_rate: float
    leg_cooling: float
    child_temperature: float
    end_temperature: float
    removed_stops: float
    string_length: float
    split_rate: float
    blink_rate: float
    near_routes: int
    trade_rate: float
    close_rate: float
    shaw_distance: float
    shaw_time: float
    shaw_quantity: float
    shaw_vehicles: float
    shaw_power: float
    worst_power: float
    score_best: float
    score_better: float
    score_accepted: float
    noise: float


class Search(Struct):
    problem: Problem
    settings: Settings
    routes: Routes
    backup: Backup
    plans: Plans
    columns: Columns
    leeway: Leeway
    kin: Kin
    profiles: Profiles
    scan: Scan
    scheduling: Scheduling

    paper_operators: int  # the address of `papers.hooks.apply_operator`, if the configuration needs it
    random: int  # the generator's state
    stamp: int  # the last number handed out for marking
    work: int  # ticks so far
    pause: int  # a call returns at the first whole child or step past this work
    deadline: int  # past this work a child is finished the quickest way
    share: float  # of the budget spent, at `share_work`; it grows by `share_slope` a tick
    share_work: int
    share_slope: float
    stored: int  # the work when a step last stored the best plan
    fewest_left: int  # requests left out since a route was last dropped, at best
    progressed: int  # the work when that was reached
    steps: int  # of ALNS
    temperature: float  # of ALNS

    found_slot: int  # the last position found: a route, or NONE for a new one of `found_kind`
    found_kind: int
    found_pickup: int  # the pickup and the delivery go after these positions
    found_delivery: int
    found_duration: float  # rules: of the route with the request
    floor: float  # infinite if the last scan found no room or no position in time, whatever its bound
    bold: int  # whether a repair serves requests whatever their prizes
    ranked: int  # whether requests take their turn by `tier`
    leapt: int  # the work spent on leaps
    blink: float  # chance to overlook a position
    blinked: int  # whether that has happened

    uses: Longs2  # [group, option]
    successes: Longs2
    applied: Longs  # [group]: a bit for each option used on the plan in hand
    scores: Floats2  # [group, option], in this segment of ALNS
    visited: Longs  # hashes of the plans that ALNS has accepted
    history: Annotated[Array, np.float32, 2]  # [request, request], in units of 1 / `history_gain`
    history_gain: float
    floors: Annotated[Array, FLOOR, 2]  # [request, slot]
    absences: Longs  # [request]: steps of fleet minimisation spent unserved

    # Scratch space, which holds nothing between two operators.
    offers: Annotated[Array, OFFER, 1]  # [request]
    costs: Floats2  # [request, slot]
    parts: Annotated[Array, PART, 1]
    taken: int  # parts
    handovers: Annotated[Array, HANDOVER, 2]  # [kind, kind]; empty where the kinds are too many
    quota: Ints  # [kind]: vehicles that the parts leave
    focus: Ints  # the requests around which a child is educated
    marks: Longs  # [request]
    places: Ints  # [request]
    items: Ints
    keys: Floats
    values: Floats
    nearby: Ints  # slots
    detours: Floats  # [position]
    least_detours: Floats  # [position]
