"""A vector of eight doubles for compiled code.

LLVM maps it to one AVX-512 register, two of AVX2 or four of NEON. Writing the vectors out keeps
accumulators in registers, and fixes the order of every sum whatever the processor.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

# Callers omit an intrinsic's first argument, which type checkers cannot know.
intrinsic: Callable[[Any], Any] = extending.intrinsic

LANES = 8
_VECTOR = ir.VectorType(ir.DoubleType(), LANES)
_INDICES = ir.VectorType(ir.IntType(32), LANES)


class VectorType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="lassodist.Vector")


@register_model(VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: VectorType) -> None:
        super().__init__(manager, numba_type, _VECTOR)


_vector = VectorType()


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    array_type, index_type = signature.args[:2]
    array = context.make_array(array_type)(context, builder, arguments[0])
    if isinstance(index_type, types.BaseTuple):
        index = cgutils.unpack_tuple(builder, arguments[1])
    else:
        index = [arguments[1]]
    return cgutils.get_item_pointer(context, builder, array_type, array, index)


def _repeat(builder: Any, scalar: Any) -> Any:
    first = builder.insert_element(_VECTOR(None), scalar, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, _INDICES(None))


def _call(builder: Any, name: str, *vectors: Any) -> Any:
    signature = ir.FunctionType(_VECTOR, [_VECTOR] * len(vectors))
    function = cgutils.get_or_insert_function(builder.module, signature, f"llvm.{name}.v8f64")
    return builder.call(function, vectors)


def _larger(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", a, b), a, b)


def _fold(builder: Any, vector: Any, combine: Callable[[Any, Any], Any]) -> Any:
    for shift in (4, 2, 1):
        order = _INDICES([(lane + shift) % LANES for lane in range(LANES)])
        vector = combine(vector, builder.shuffle_vector(vector, vector, order))
    return builder.extract_element(vector, ir.IntType(32)(0))


@intrinsic
def load(_: Any, array: Any, index: Any) -> Any:
    """The eight entries from `array[index]` on. Nothing checks the bounds."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = _address(context, builder, signature, arguments)
        return builder.load(builder.bitcast(address, _VECTOR.as_pointer()), align=8)

    return _vector(array, index), generate


@intrinsic
def store(_: Any, array: Any, index: Any, vector: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = _address(context, builder, signature, arguments)
        builder.store(arguments[2], builder.bitcast(address, _VECTOR.as_pointer()), align=8)

    return types.void(array, index, vector), generate


@intrinsic
def prefetch(_: Any, array: Any, index: Any) -> Any:
    """Start bringing `array[index]` into the second-level cache. Any index is harmless."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pointer, word = ir.IntType(8).as_pointer(), ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [pointer, word, word, word])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        address = builder.bitcast(_address(context, builder, signature, arguments), pointer)
        builder.call(function, [address, word(0), word(2), word(1)])

    return types.void(array, index), generate


@intrinsic
def gather(_: Any, array: Any, indices: Any, start: Any) -> Any:
    """`array[indices[start:start + 8]]`, by plain loads: gather instructions are often slower."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        values, places = (
            context.make_array(kind)(context, builder, value).data
            for kind, value in zip(signature.args[:2], arguments, strict=False)
        )
        places, vector = builder.gep(places, [arguments[2]]), _VECTOR(None)
        for lane in map(ir.IntType(32), range(LANES)):
            place = builder.load(builder.gep(places, [lane]))
            vector = builder.insert_element(
                vector, builder.load(builder.gep(values, [place])), lane
            )
        return vector

    return _vector(array, indices, start), generate


@intrinsic
def broadcast(_: Any, array: Any, index: Any) -> Any:
    """`array[index]` in every lane."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _repeat(builder, builder.load(_address(context, builder, signature, arguments)))

    return _vector(array, index), generate


@intrinsic
def splat(_: Any, scalar: Any) -> Any:
    return _vector(types.float64), lambda c, builder, s, x: _repeat(builder, x[0])


@intrinsic
def reverse(_: Any, a: Any) -> Any:
    order = _INDICES(list(reversed(range(LANES))))
    return _vector(a), lambda c, builder, s, x: builder.shuffle_vector(x[0], x[0], order)


@intrinsic
def fma(_: Any, a: Any, b: Any, c: Any) -> Any:
    """a·b + c, in one instruction where the processor has it."""
    return _vector(a, b, c), lambda c, builder, s, x: _call(builder, "fmuladd", *x)


@intrinsic
def copysign(_: Any, size: Any, sign: Any) -> Any:
    return _vector(size, sign), lambda c, builder, s, x: _call(builder, "copysign", *x)


@intrinsic
def absolute(_: Any, a: Any) -> Any:
    return _vector(a), lambda c, builder, s, x: _call(builder, "fabs", *x)


@intrinsic
def maximum(_: Any, a: Any, b: Any) -> Any:
    return _vector(a, b), lambda c, builder, s, x: _larger(builder, *x)


@intrinsic
def where_above(_: Any, a: Any, b: Any, value: Any) -> Any:
    """`value` in the lanes where a > b, and 0 in the others."""

    def generate(context: Any, builder: Any, signature: Any, x: Any) -> Any:
        return builder.select(builder.fcmp_ordered(">", x[0], x[1]), x[2], _VECTOR(None))

    return _vector(a, b, value), generate


@intrinsic
def any_at_least(_: Any, a: Any, b: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, x: Any) -> Any:
        bits = builder.bitcast(builder.fcmp_ordered(">=", *x), ir.IntType(LANES))
        return builder.icmp_unsigned("!=", bits, bits.type(0))

    return types.boolean(a, b), generate


@intrinsic
def total(_: Any, a: Any) -> Any:
    return types.float64(a), lambda c, builder, s, x: _fold(builder, x[0], builder.fadd)


@intrinsic
def largest(_: Any, a: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, x: Any) -> Any:
        return _fold(builder, x[0], lambda a, b: _larger(builder, a, b))

    return types.float64(a), generate


def _define(operation: Callable[[Any, Any], Any], instruction: str) -> None:
    type_callable(operation)(lambda _: lambda a, b: _vector if a == b == _vector else None)
    lower_builtin(operation, VectorType, VectorType)(
        lambda c, builder, s, x: getattr(builder, instruction)(*x)
    )


_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")
_define(operator.truediv, "fdiv")
