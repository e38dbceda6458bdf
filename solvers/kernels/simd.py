"""Vectors of 64 numbers as values inside kernels: one lane for each point of an 8 × 8 tile.

Loops this short are not worth LLVM's while to vectorise, so these functions state the vectors
outright. LLVM splits them into whatever registers the processor has. Lane `8 * column + row`
is the tile's point in that column and row. None of this can be called from plain Python.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model

SIDE = 8
LANES = SIDE * SIDE

_INDEX = ir.IntType(32)


class Lanes(types.Type):
    def __init__(self, element: Any) -> None:
        self.element = element
        super().__init__(name=f"Lanes({element})")


@register_model(Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: Lanes) -> None:
        element = manager.lookup(lanes.element).get_value_type()
        super().__init__(manager, lanes, ir.VectorType(element, LANES))


def _shuffled(builder: Any, vector: Any, picks: list[int]) -> Any:
    return builder.shuffle_vector(vector, vector, ir.VectorType(_INDEX, len(picks))(picks))


def _address(context: Any, builder: Any, signature: Any, arguments: Any, count: int) -> Any:
    """A pointer to `count` numbers, for a call whose arguments start with an array and an index."""
    array_type, index_type = signature.args[:2]
    array = context.make_array(array_type)(context, builder, arguments[0])
    index = context.cast(builder, arguments[1], index_type, types.intp)
    if context.enable_boundscheck:
        for end in (index, builder.add(index, index.type(count - 1))):
            cgutils.do_boundscheck(context, builder, end, array.nitems)
    vector = ir.VectorType(context.get_data_type(array_type.dtype), count)
    return builder.bitcast(builder.gep(array.data, [index]), vector.as_pointer())


@intrinsic
def spread(_: Any, value: Any) -> Any:
    """The value in every lane."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        empty = ir.VectorType(arguments[0].type, 1)(None)
        first = builder.insert_element(empty, arguments[0], _INDEX(0))
        return _shuffled(builder, first, [0] * LANES)

    return Lanes(value)(value), generate


@intrinsic
def load(_: Any, array: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments, LANES), align=1)

    return Lanes(array.dtype)(array, index), generate


@intrinsic
def store(_: Any, array: Any, index: Any, lanes: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        address = _address(context, builder, signature, arguments, LANES)
        builder.store(arguments[2], address, align=1)

    return types.none(array, index, Lanes(array.dtype)), generate


def _pair_loader(pair_of_lane: Callable[[int], int]) -> Any:
    """Reads eight (low, high) pairs, and gives the lows and the highs, dealt out to the lanes."""

    def load_pairs(_: Any, array: Any, index: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            address = _address(context, builder, signature, arguments, 2 * SIDE)
            pairs = builder.load(address, align=1)
            ends = [
                _shuffled(builder, pairs, [2 * pair_of_lane(lane) + end for lane in range(LANES)])
                for end in (0, 1)
            ]
            return context.make_tuple(builder, signature.return_type, ends)

        return types.UniTuple(Lanes(array.dtype), 2)(array, index), generate

    return intrinsic(load_pairs)


pairs_by_column = _pair_loader(lambda lane: lane // SIDE)
pairs_by_row = _pair_loader(lambda lane: lane % SIDE)


def _lane_by_lane(operation: Callable[[Any, bool, Any, Any], Any]) -> Any:
    def combine(_: Any, first: Any, second: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return operation(builder, isinstance(first.element, types.Float), *arguments)

        return (first(first, second), generate) if first == second else None

    return intrinsic(combine)


def _less(builder: Any, real: bool, first: Any, second: Any) -> Any:
    return (builder.fcmp_ordered if real else builder.icmp_signed)("<", first, second)


add = _lane_by_lane(lambda code, real, a, b: (code.fadd if real else code.add)(a, b))
subtract = _lane_by_lane(lambda code, real, a, b: (code.fsub if real else code.sub)(a, b))
multiply = _lane_by_lane(lambda code, real, a, b: (code.fmul if real else code.mul)(a, b))
lesser = _lane_by_lane(lambda code, real, a, b: code.select(_less(code, real, a, b), a, b))
greater = _lane_by_lane(lambda code, real, a, b: code.select(_less(code, real, b, a), a, b))


@intrinsic
def backwards(_: Any, lanes: Any) -> Any:
    """The tile turned by half a circle."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _shuffled(builder, arguments[0], [*reversed(range(LANES))])

    return lanes(lanes), generate


@intrinsic
def prefetch(_: Any, array: Any, index: Any) -> Any:
    """Start to fetch this entry from memory. An index out of bounds does no harm."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        data = context.make_array(array)(context, builder, arguments[0]).data
        offset = context.cast(builder, arguments[1], index, types.intp)
        address = builder.bitcast(builder.gep(data, [offset]), cgutils.voidptr_t)
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, _INDEX, _INDEX, _INDEX])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        for_reading, keep_close, as_data = _INDEX(0), _INDEX(3), _INDEX(1)
        builder.call(function, [address, for_reading, keep_close, as_data])

    return types.none(array, index), generate


@intrinsic
def as_float(_: Any, lanes: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.sitofp(arguments[0], ir.VectorType(ir.FloatType(), LANES))

    return Lanes(types.float32)(lanes), generate


@intrinsic
def below(_: Any, first: Any, second: Any) -> Any:
    """A bit for each lane, set where the first is less than the second."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        less = _less(builder, isinstance(first.element, types.Float), *arguments)
        return builder.bitcast(less, ir.IntType(LANES))

    return (types.int64(first, second), generate) if first == second else None


@intrinsic
def least(_: Any, lanes: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector, real = arguments[0], isinstance(lanes.element, types.Float)
        while half := vector.type.count // 2:
            low, high = (_shuffled(builder, vector, [*range(at, at + half)]) for at in (0, half))
            vector = builder.select(_less(builder, real, low, high), low, high)
        return builder.extract_element(vector, _INDEX(0))

    return lanes.element(lanes), generate


@intrinsic
def first_lane(_: Any, bits: Any) -> Any:
    """The lowest bit that is set."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], ir.IntType(1)(0))

    return types.int64(types.int64), generate
