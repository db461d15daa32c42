"""The times from 64 origins as one value, which stays in the processor's vector registers.

Numba would vectorise a loop over the origins, but on rows this short the loop's set-up costs more than its
work. LLVM splits these vectors into whatever the processor has. Times are unsigned, and must not overflow.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model

WIDTH = 64


class _Lanes(types.Type):  # type: ignore[misc]
    def __init__(self, tick: Any) -> None:
        self.tick = tick
        super().__init__(f"Lanes({tick})")


@register_model(_Lanes)
class _LanesModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, lanes: _Lanes) -> None:
        super().__init__(manager, lanes, ir.VectorType(ir.IntType(lanes.tick.bitwidth), WIDTH))


def _load(_: Any, table: Any, row: Any, column: Any) -> Any:
    """`table[row, column : column + WIDTH]`"""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, table, *arguments), align=1)

    return _Lanes(table.dtype)(table, types.intp, types.intp), emit


def _store(_: Any, table: Any, row: Any, column: Any, lanes: Any) -> Any:
    """`table[row, column : column + WIDTH] = lanes`"""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[3], _address(context, builder, table, *arguments[:3]), align=1)

    return types.void(table, types.intp, types.intp, _Lanes(table.dtype)), emit


def _plus(_: Any, lanes: Any, ticks: Any) -> Any:
    """`lanes + ticks`, for one number of ticks."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector, number = arguments
        first = builder.insert_element(vector.type(None), number, ir.IntType(32)(0))
        all_from_first = ir.VectorType(ir.IntType(32), WIDTH)(None)
        return builder.add(vector, builder.shuffle_vector(first, first, all_from_first))

    return lanes(lanes, lanes.tick), emit


def _least(_: Any, first: Any, second: Any) -> Any:
    """`np.minimum(first, second)`"""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.select(builder.icmp_unsigned("<", *arguments), *arguments)

    return first(first, first), emit


def _is_any_less(_: Any, first: Any, second: Any) -> Any:
    """`np.any(first < second)`"""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        bits = builder.bitcast(builder.icmp_unsigned("<", *arguments), ir.IntType(WIDTH))
        return builder.icmp_unsigned("!=", bits, bits.type(0))

    return types.boolean(first, first), emit


def _address(context: Any, builder: Any, table: Any, value: Any, row: Any, column: Any) -> Any:
    array = context.make_array(table)(context, builder, value)
    first = cgutils.get_item_pointer(context, builder, table, array, [row, column])
    return builder.bitcast(first, context.get_value_type(_Lanes(table.dtype)).as_pointer())


load = intrinsic(_load)
store = intrinsic(_store)
plus = intrinsic(_plus)
least = intrinsic(_least)
is_any_less = intrinsic(_is_any_less)
