"""The loop that calls a program's kernels block by block, and the layout that they agree on."""

from functools import cache
from typing import Any, get_type_hints

import numba
import numpy as np
from llvmlite import ir
from numba import extending

from gepsc.engines.python.kernel_interface import Kernel, Memory, Remaining, Unit
from gepsc.engines.python.kernels import KERNELS
from gepsc.graph import BLOCK

# numba's own annotations do not describe these as they are used.
types: Any = numba.types

_UNIT_BYTES = 256
_NUMBERS = {int: np.int64, float: np.float64, bool: np.bool_}
_SAMPLES = types.CPointer(types.float32)
_PASSED_AS = {
    float: types.float64,
    Memory: types.CPointer(types.float64),
    Remaining: types.CPointer(_SAMPLES),
}
# Which function to call, with which types, and where the addresses of its arguments begin.
_CALL = {"address": int, "kinds": int, "first": int}


@cache
def layout(state: type) -> np.dtype[Any]:
    """A unit in memory. All are of one size and begin alike, so one array holds them."""
    fields = _CALL | get_type_hints(state)
    formats = [_NUMBERS[kind] for kind in fields.values()]
    return np.dtype({"names": list(fields), "formats": formats, "itemsize": _UNIT_BYTES}, True)


def _arguments(kernel: Kernel) -> tuple[Any, ...]:
    return (_SAMPLES, *(_PASSED_AS.get(kind, _SAMPLES) for kind in kernel.parameters))


def signature(kernel: Kernel) -> Any:
    return types.void(numba.from_dtype(layout(kernel.state)), *_arguments(kernel))


_SHAPES = list(dict.fromkeys(map(_arguments, KERNELS.values())))


def shape(kernel: Kernel) -> int:
    """The number that stands for the types of the kernel's arguments."""
    return _SHAPES.index(_arguments(kernel))


def _emit_call(context: Any, builder: Any, _: Any, values: Any) -> None:
    unit, address, which, table = values
    table = builder.inttoptr(table, which.type.as_pointer())
    after = builder.append_basic_block()
    switch = builder.switch(which, after)
    for number, kinds in enumerate(_SHAPES):
        case = builder.append_basic_block()
        switch.add_case(which.type(number), case)
        builder.position_at_end(case)
        arguments = [unit]
        for place, kind in enumerate(kinds):
            entry = builder.gep(table, [which.type(place)])
            if kind == types.float64:
                samples = builder.inttoptr(builder.load(entry), context.get_value_type(_SAMPLES))
                arguments.append(builder.fpext(builder.load(samples), ir.DoubleType()))
            elif kind == _PASSED_AS[Remaining]:
                arguments.append(builder.bitcast(entry, context.get_value_type(kind)))
            else:
                arguments.append(
                    builder.inttoptr(builder.load(entry), context.get_value_type(kind))
                )
        function = ir.FunctionType(ir.VoidType(), [argument.type for argument in arguments])
        builder.call(builder.inttoptr(address, function.as_pointer()), arguments)
        builder.branch(after)
    builder.position_at_end(after)


@extending.intrinsic
def _call(_: Any, unit: Any, address: Any, which: Any, table: Any) -> Any:
    """Call the kernel at `address` with the arguments whose addresses are in `table`.

    numba cannot call a function whose types are known only at run time. This can, and so
    kernels have named parameters while no graph is ever compiled.
    """
    return types.void(unit, address, which, table), _emit_call


RUN_SIGNATURE = types.boolean(
    numba.from_dtype(layout(Unit))[::1],
    types.int64,
    types.float32[::1],
    types.float32[:, ::1],
    types.int64,
    types.int64,
)


def run(units: Any, table: int, buses: Any, sound: Any, start: int, stop: int) -> bool:
    """Write blocks `start` to `stop` of the first buses to `sound`. True if the synth ended."""
    channels, frames = sound.shape
    for block in range(start if start else -1, stop):
        done = False
        for index in range(len(units)):
            unit = units[index]
            n = unit.n
            unit.starting = block < 0
            if unit.starting:
                unit.n = 1
            if unit.n:
                _call(unit, unit.address, unit.kinds, table + 8 * unit.first)  # type: ignore[call-arg]
                done |= unit.done
            unit.n = n
        if block >= 0:
            for channel in range(channels):
                for i in range(min(BLOCK, frames - block * BLOCK)):
                    sound[channel, block * BLOCK + i] = buses[channel * BLOCK + i]
            if done:
                return True
        for i in range(len(buses)):
            buses[i] = 0
    return False
