"""Eight numbers in one vector register, for kernels: eight options, or eight stations, at once.

Lanes hold int32 or float64, and take `+`, `-`, `&` and `|`. LLVM splits them up for a processor
with narrower registers.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

WIDTH = 8


class Lanes(types.Type):
    def __init__(self, real: bool) -> None:
        self.real = real
        super().__init__(name=f"SequencingLanes({'float64' if real else 'int32'})")


@register_model(Lanes)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: Lanes) -> None:
        element = ir.DoubleType() if lanes.real else ir.IntType(32)
        super().__init__(manager, lanes, ir.VectorType(element, WIDTH))


def _define(symbol: Callable[..., Any], whole: str, real: str = "") -> None:
    @type_callable(symbol)
    def typing(context: Any) -> Any:
        return lambda one, other: one if isinstance(one, Lanes) and one == other else None

    @lower_builtin(symbol, Lanes, Lanes)
    def lowering(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return getattr(builder, real if signature.return_type.real else whole)(*arguments)


_define(operator.add, "add", "fadd")
_define(operator.sub, "sub", "fsub")
_define(operator.and_, "and_")
_define(operator.or_, "or_")


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """Of the eight entries `array[index]`, as a vector."""
    array_type, index_type = signature.args[:2]
    array = context.make_array(array_type)(context, builder, arguments[0])
    index = context.cast(builder, arguments[1], index_type, types.intp)
    first = cgutils.get_item_pointer(
        context,
        builder,
        array_type,
        array,
        [index, index.type(0)],
        boundscheck=context.enable_boundscheck,
    )
    vector = ir.VectorType(context.get_data_type(array_type.dtype), WIDTH)
    return builder.bitcast(first, vector.as_pointer())


@intrinsic
def load(typing: Any, array: Any, index: Any) -> Any:
    """A row of an array with eight columns. Bytes are widened."""

    def code(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        row = builder.load(_address(context, builder, signature, arguments), align=1)
        lanes = context.get_value_type(signature.return_type)
        return row if row.type == lanes else builder.zext(row, lanes)

    return Lanes(array.dtype == types.float64)(array, index), code


@intrinsic
def store(typing: Any, array: Any, index: Any, lanes: Any) -> Any:
    def code(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(arguments[2], _address(context, builder, signature, arguments), align=1)
        return context.get_dummy_value()

    return types.none(array, index, lanes), code


@intrinsic
def each(typing: Any, number: Any) -> Any:
    """The number in every lane."""
    real = isinstance(number, types.Float)

    def code(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        value = context.cast(builder, arguments[0], number, types.float64 if real else types.int32)
        lanes = context.get_value_type(signature.return_type)(None)
        for lane in range(WIDTH):
            lanes = builder.insert_element(lanes, value, ir.IntType(32)(lane))
        return lanes

    return Lanes(real)(number), code


def _compared(builder: Any, symbol: str, lanes: Lanes, arguments: Any) -> Any:
    return (builder.fcmp_ordered if lanes.real else builder.icmp_signed)(symbol, *arguments)


def _chooser(symbol: str) -> Any:
    def choose(typing: Any, one: Any, other: Any) -> Any:
        def code(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return builder.select(_compared(builder, symbol, one, arguments), *arguments)

        return one(one, other), code

    return intrinsic(choose)


least, greatest = _chooser("<"), _chooser(">")


@intrinsic
def differ(typing: Any, one: Any, other: Any) -> Any:
    """Whether any lane differs."""

    def code(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        bits = builder.bitcast(_compared(builder, "!=", one, arguments), ir.IntType(WIDTH))
        return builder.icmp_unsigned("!=", bits, bits.type(0))

    return types.boolean(one, other), code


@intrinsic
def total(typing: Any, lanes: Any) -> Any:
    """The sum of the lanes, as int64 or float64."""

    def code(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector, index = arguments[0], ir.IntType(32)
        if not lanes.real:
            vector = builder.sext(vector, ir.VectorType(ir.IntType(64), WIDTH))
        for distance in (4, 2, 1):
            pairing = ir.VectorType(index, WIDTH)([lane ^ distance for lane in range(WIDTH)])
            partners = builder.shuffle_vector(vector, vector, pairing)
            vector = (builder.fadd if lanes.real else builder.add)(vector, partners)
        return builder.extract_element(vector, index(0))

    return (types.float64 if lanes.real else types.int64)(lanes), code
