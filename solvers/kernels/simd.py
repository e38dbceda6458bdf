"""Lets kernels compute with SIMD vectors as values.

LLVM does not vectorise loops as short as ours, so these functions state the vectors outright.
LLVM then splits each into whatever registers the processor has. Vectors take `+`, `-`, `*`, `&`
and `|`. None of this can be called from plain Python.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from packbench.solvers.kernels.numba_internals import cgutils

_INDEX = ir.IntType(32)


class Vector(types.Type):
    """This is Numba's type for `width` numbers of one `element` type, each in a lane."""

    def __init__(self, element: Any, width: int) -> None:
        self.element, self.width = element, width
        self.real = isinstance(element, types.Float)
        super().__init__(name=f"Vector({element}, {width})")


@register_model(Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: Vector) -> None:
        element = manager.lookup(vector.element).get_value_type()
        super().__init__(manager, vector, ir.VectorType(element, vector.width))


def _define_operator(symbol: Callable[..., Any], whole: str, real: str = "") -> None:
    @type_callable(symbol)
    def typing(context: Any) -> Any:
        return lambda one, other: one if isinstance(one, Vector) and one == other else None

    @lower_builtin(symbol, Vector, Vector)
    def lowering(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return getattr(builder, real if signature.return_type.real else whole)(*arguments)


_define_operator(operator.add, "add", "fadd")
_define_operator(operator.sub, "sub", "fsub")
_define_operator(operator.mul, "mul", "fmul")
_define_operator(operator.and_, "and_")
_define_operator(operator.or_, "or_")


def shuffled(builder: Any, vector: Any, picks: list[int]) -> Any:
    """Emits the vector of the lanes that `picks` lists."""
    return builder.shuffle_vector(vector, vector, ir.VectorType(_INDEX, len(picks))(picks))


def pointer(context: Any, builder: Any, signature: Any, arguments: Any, width: int) -> Any:
    """Emits a pointer to `width` numbers, for a call that starts with an array and an index.

    They begin at that index of a flat array, or are that row of an array with two dimensions.
    """
    array_type, index_type = signature.args[:2]
    array = context.make_array(array_type)(context, builder, arguments[0])
    index = context.cast(builder, arguments[1], index_type, types.intp)
    flat, check = array_type.ndim == 1, context.enable_boundscheck
    if flat and check:
        last = builder.add(index, index.type(width - 1))
        cgutils.do_boundscheck(context, builder, last, array.nitems)
    indices = [index] if flat else [index, index.type(0)]
    first = cgutils.get_item_pointer(
        context, builder, array_type, array, indices, boundscheck=check
    )
    vector = ir.VectorType(context.get_data_type(array_type.dtype), width)
    return builder.bitcast(first, vector.as_pointer())


def loader(width: int) -> Any:
    """Returns `load(array, index)` for vectors of this width. It widens bytes to int32."""

    def load(_: Any, array: Any, index: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            found = builder.load(pointer(context, builder, signature, arguments, width), align=1)
            wanted = context.get_value_type(signature.return_type)
            return found if found.type == wanted else builder.zext(found, wanted)

        element = types.int32 if array.dtype.bitwidth == 8 else array.dtype
        return Vector(element, width)(array, index), generate

    return intrinsic(load)


def broadcaster(width: int) -> Any:
    """Returns `broadcast(number)`, which fills each lane. It narrows wide integers to int32."""

    def broadcast(_: Any, number: Any) -> Any:
        number = types.unliteral(number)
        wide = isinstance(number, types.Integer) and number.bitwidth >= 32
        element = types.int32 if wide else number

        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            value = context.cast(builder, arguments[0], number, element)
            first = builder.insert_element(ir.VectorType(value.type, 1)(None), value, _INDEX(0))
            return shuffled(builder, first, [0] * width)

        return Vector(element, width)(number), generate

    return intrinsic(broadcast)


@intrinsic
def store(_: Any, array: Any, index: Any, vector: Any) -> Any:
    """Writes the vector where `load` would read it."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        address = pointer(context, builder, signature, arguments, vector.width)
        builder.store(arguments[2], address, align=1)

    return types.none(array, index, vector), generate


def _compared(builder: Any, symbol: str, vector: Vector, *arguments: Any) -> Any:
    return (builder.fcmp_ordered if vector.real else builder.icmp_signed)(symbol, *arguments)


def _chooser(symbol: str) -> Any:
    def choose(_: Any, one: Any, other: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return builder.select(_compared(builder, symbol, one, *arguments), *arguments)

        return (one(one, other), generate) if one == other else None

    return intrinsic(choose)


minimum, maximum = _chooser("<"), _chooser(">")


def _mask_maker(symbol: str) -> Any:
    def mask(_: Any, one: Any, other: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            holds = _compared(builder, symbol, one, *arguments)
            return builder.zext(builder.bitcast(holds, ir.IntType(one.width)), ir.IntType(64))

        return (types.int64(one, other), generate) if one == other else None

    return intrinsic(mask)


less_mask, unequal_mask = _mask_maker("<"), _mask_maker("!=")
"""These return an integer with a bit for each lane, which is set where the comparison holds."""


def _reduced(builder: Any, vector: Any, combine: Callable[[Any, Any], Any]) -> Any:
    while half := vector.type.count // 2:
        vector = combine(*(shuffled(builder, vector, [*range(at, at + half)]) for at in (0, half)))
    return builder.extract_element(vector, _INDEX(0))


@intrinsic
def reduce_min(_: Any, vector: Any) -> Any:
    """Returns the least of the lanes."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        def lesser(low: Any, high: Any) -> Any:
            return builder.select(_compared(builder, "<", vector, low, high), low, high)

        return _reduced(builder, arguments[0], lesser)

    return vector.element(vector), generate


@intrinsic
def reduce_sum(_: Any, vector: Any) -> Any:
    """Returns the sum of the lanes. Integers are summed as int64."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        if vector.real:
            return _reduced(builder, arguments[0], builder.fadd)
        wide = builder.sext(arguments[0], ir.VectorType(ir.IntType(64), vector.width))
        return _reduced(builder, wide, builder.add)

    return (vector.element if vector.real else types.int64)(vector), generate


@intrinsic
def reverse(_: Any, vector: Any) -> Any:
    """Returns the lanes in the opposite order."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return shuffled(builder, arguments[0], [*reversed(range(vector.width))])

    return vector(vector), generate


@intrinsic
def as_float32(_: Any, vector: Any) -> Any:
    """Converts a vector of integers."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.sitofp(arguments[0], ir.VectorType(ir.FloatType(), vector.width))

    return Vector(types.float32, vector.width)(vector), generate


@intrinsic
def trailing_zeros(_: Any, bits: Any) -> Any:
    """Returns the index of the lowest bit that is set: in a mask, its first lane."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], ir.IntType(1)(0))

    return types.int64(types.int64), generate


@intrinsic
def prefetch(_: Any, array: Any, index: Any) -> Any:
    """Starts to fetch this entry from memory. An index out of bounds does no harm."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        data = context.make_array(array)(context, builder, arguments[0]).data
        offset = context.cast(builder, arguments[1], index, types.intp)
        address = builder.bitcast(builder.gep(data, [offset]), cgutils.voidptr_t)
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, _INDEX, _INDEX, _INDEX])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        for_reading, keep_close, as_data = _INDEX(0), _INDEX(3), _INDEX(1)
        builder.call(function, [address, for_reading, keep_close, as_data])

    return types.none(array, index), generate
