"""What it takes to price a leg under the whole flight model, and how kernels get at it.

numba passes a tuple of arrays field by field, and compiles a callee again into each of its callers.
Doing so for the rare leg that is not priced yet would double the time to compile. So kernels hold just
two addresses: of the pricing function, and of its data.
"""

from functools import cache
from typing import Any, NamedTuple

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils
from numba.extending import intrinsic

from uav_mission_planner.airspace.detours import Roads, extend_path, put_point
from uav_mission_planner.airspace.roadmap import Roadmap
from uav_mission_planner.model.arrays import Flags, Floats, Records
from uav_mission_planner.model.dynamics import CRAFT, fly_path
from uav_mission_planner.model.jit import c_function

NO_WAY = (1e7, 1e9)  # seconds and joules; finite, so that sums can take them out again
_PRICER = numba.void(*[numba.intp] * 4, numba.float64, numba.types.CPointer(numba.float64))


class Pricing(NamedTuple):
    roads: Roads
    crafts: Records  # for each UAV
    path_m: Floats  # room for the longest detour
    is_stop: Flags


def new_pricing(roads: Roads, crafts: Records) -> Pricing:
    room = len(roads.corners_m) + 2
    return Pricing(roads, crafts, np.empty((room, 2)), np.ones(room, dtype=bool))


_PRICING = numba.typeof(new_pricing(Roadmap(None).roads(np.zeros((2, 2))), np.zeros(1, CRAFT)))


@intrinsic
def address_of(_: Any, pricing: Any) -> Any:
    """Copies the tuple to the calling kernel's stack, so the address is good until that kernel returns."""

    def generate(_: Any, builder: Any, __: Any, arguments: Any) -> Any:
        return builder.ptrtoint(cgutils.alloca_once_value(builder, arguments[0]), cgutils.intp_t)

    return (numba.intp(pricing), generate) if pricing == _PRICING else None


@intrinsic
def _pricing_at(_: Any, address: Any) -> Any:
    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        return builder.load(builder.inttoptr(arguments[0], context.get_value_type(_PRICING).as_pointer()))

    return _PRICING(address), generate


def _price(address: int, uav: int, start: int, end: int, seconds_per_m: float, cost: Any) -> None:
    pricing: Pricing = _pricing_at(address)
    count = put_point(pricing.roads.places_m, start, pricing.path_m, 0)
    count = extend_path(pricing.roads, start, end, pricing.path_m, pricing.is_stop, count)
    flown = fly_path(pricing.crafts[uav], pricing.path_m, pricing.is_stop, count, 1 / seconds_per_m)
    cost[0], cost[1] = flown if count else NO_WAY


@cache
def pricer() -> Any:
    """The compiled pricing function; its `address` is what `call_pricer` takes."""
    return c_function(_price, _PRICER)


@intrinsic
def call_pricer(
    _: Any, function: Any, pricing: Any, uav: Any, start: Any, end: Any, seconds_per_m: Any
) -> Any:
    """A leg's time and energy."""
    pair = numba.types.UniTuple(numba.float64, 2)

    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        kind = ir.FunctionType(ir.VoidType(), [context.get_value_type(each) for each in _PRICER.args])
        cost = cgutils.alloca_once(builder, context.get_value_type(pair))
        callee = builder.inttoptr(arguments[0], kind.as_pointer())
        builder.call(callee, [*arguments[1:], builder.bitcast(cost, kind.args[-1])])
        return builder.load(cost)

    return pair(numba.intp, *_PRICER.args[:-1]), generate
