"""A numba type for one value a community, held in a SIMD register.

`load(table, row)` gives a vector whose lanes are the row's columns. Arithmetic and comparisons
work lane by lane and broadcast scalars, so a kernel reads like its equation and has no loop over
communities. Tables are views made by `padded.rows`. Nothing here checks bounds.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

_INDEX = ir.IntType(32)
# Callers do not pass an intrinsic's first argument, which numba's type hints do not know.
intrinsic: Any = extending.intrinsic


class Lanes(types.Type):
    def __init__(self, dtype: Any, width: int) -> None:
        self.dtype, self.width = dtype, width
        super().__init__(name=f"Lanes({dtype}, {width})")


@register_model(Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: Lanes) -> None:
        element = manager.lookup(lanes.dtype).get_value_type()
        super().__init__(manager, lanes, ir.VectorType(element, lanes.width))


def _row_of(table: Any) -> Lanes:
    field = table.dtype.typeof("lanes")
    return Lanes(field.dtype, field.shape[0])


def _lanes_among(*operands: Any) -> Any:
    return next((operand for operand in operands if isinstance(operand, Lanes)), None)


def _indices(numbers: Any) -> ir.Constant:
    return ir.Constant(ir.VectorType(_INDEX, len(numbers)), list(numbers))


def _spread(context: Any, builder: Any, value: Any, given: Any, lanes: Lanes) -> Any:
    """`value` in every lane, unless it is a vector already."""
    if isinstance(given, Lanes):
        return value
    blank = ir.Constant(context.get_value_type(lanes), ir.Undefined)
    scalar = context.cast(builder, value, given, lanes.dtype)
    first = builder.insert_element(blank, scalar, _INDEX(0))
    return builder.shuffle_vector(first, blank, _indices([0] * lanes.width))


def _address(context: Any, builder: Any, signature: Any, arguments: Any, pointee: Any) -> Any:
    """Of the element `arguments[1]` of the flat array `arguments[0]`."""
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    index = context.cast(builder, arguments[1], signature.args[1], types.intp)
    return builder.bitcast(builder.gep(data, [index]), pointee.as_pointer())


def _define(operation: Any, emit: Callable[..., Any], compares: bool = False) -> None:
    @type_callable(operation)
    def typing(context: Any) -> Any:
        def result(left: Any, right: Any) -> Any:
            lanes = _lanes_among(left, right)
            return Lanes(types.boolean, lanes.width) if lanes and compares else lanes

        return result

    def lowering(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        lanes = _lanes_among(*signature.args)
        pairs = zip(arguments, signature.args, strict=True)
        left, right = (_spread(context, builder, value, given, lanes) for value, given in pairs)
        # Double precision rounds every step as written, which exact ties rely on.
        return emit(builder, left, right, ("contract",) if lanes.dtype == types.float32 else ())

    for operands in ((Lanes, Lanes), (Lanes, types.Number), (types.Number, Lanes)):
        lower_builtin(operation, *operands)(lowering)


def _arithmetic(instruction: str) -> Callable[..., Any]:
    return lambda builder, a, b, flags: getattr(builder, instruction)(a, b, flags=flags)


def _comparison(symbol: str) -> Callable[..., Any]:
    return lambda builder, a, b, flags: builder.fcmp_ordered(symbol, a, b)


def _larger(builder: Any, a: Any, b: Any, flags: Any = ()) -> Any:
    return builder.select(builder.fcmp_ordered(">", a, b), a, b)


def maximum(a: Any, b: Any) -> Any:
    """Lane by lane."""
    raise TypeError("only for kernels")


for _name, _instruction in {"add": "fadd", "sub": "fsub", "mul": "fmul", "truediv": "fdiv"}.items():
    _define(getattr(operator, _name), _arithmetic(_instruction))
    _define(getattr(operator, f"i{_name}"), _arithmetic(_instruction))
for _name, _symbol in {"eq": "==", "lt": "<", "gt": ">"}.items():
    _define(getattr(operator, _name), _comparison(_symbol), compares=True)
_define(maximum, _larger)


@intrinsic
def load(typing: Any, table: Any, row: Any) -> Any:
    lanes = _row_of(table)

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector = context.get_value_type(lanes)
        return builder.load(_address(context, builder, signature, arguments, vector), align=4)

    return lanes(table, row), emit


@intrinsic
def store(typing: Any, table: Any, row: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        address = _address(context, builder, signature, arguments, arguments[2].type)
        builder.store(arguments[2], address, align=4)

    return (types.void(table, row, value), emit) if value == _row_of(table) else None


@intrinsic
def entry(typing: Any, table: Any, row: Any, lane: Any) -> Any:
    """One lane of a row, as a scalar."""
    dtype = _row_of(table).dtype

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        first = _address(context, builder, signature, arguments, context.get_value_type(dtype))
        offset = context.cast(builder, arguments[2], lane, types.intp)
        return builder.load(builder.gep(first, [offset]))

    return dtype(table, row, lane), emit


@intrinsic
def gather(typing: Any, table: Any, row: Any, places: Any) -> Any:
    """The entries at `places`, counted from the start of `row` and on past its end."""
    lanes = _row_of(table)

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        picked = ir.Constant(context.get_value_type(lanes), ir.Undefined)
        for lane, address in enumerate(_addresses(context, builder, signature, arguments, lanes)):
            picked = builder.insert_element(picked, builder.load(address), _INDEX(lane))
        return picked

    return lanes(table, row, places), emit


@intrinsic
def gather_from_two(typing: Any, table: Any, row: Any, places: Any) -> Any:
    """`gather`, where `places` stay within two rows. Many CPUs do that in one instruction."""
    lanes = _row_of(table)

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector = context.get_value_type(lanes)
        double = ir.VectorType(vector.element, 2 * lanes.width)
        rows = builder.load(_address(context, builder, signature, arguments, double), align=4)
        indices = builder.fptosi(arguments[2], ir.VectorType(_INDEX, lanes.width))
        picked = ir.Constant(vector, ir.Undefined)
        for lane in map(_INDEX, range(lanes.width)):
            value = builder.extract_element(rows, builder.extract_element(indices, lane))
            picked = builder.insert_element(picked, value, lane)
        return picked

    return lanes(table, row, places), emit


@intrinsic
def scatter_add(typing: Any, table: Any, row: Any, places: Any, values: Any) -> Any:
    """Add each lane of `values` to the entry that `gather` would read."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        for lane, address in enumerate(_addresses(context, builder, signature, arguments, values)):
            value = builder.extract_element(arguments[3], _INDEX(lane))
            builder.store(builder.fadd(builder.load(address), value), address)

    return types.void(table, row, places, values), emit


def _addresses(context: Any, builder: Any, signature: Any, arguments: Any, lanes: Lanes) -> Any:
    first = _address(context, builder, signature, arguments, context.get_value_type(lanes.dtype))
    places = builder.fptosi(arguments[2], ir.VectorType(_INDEX, lanes.width))
    offsets = (builder.extract_element(places, _INDEX(lane)) for lane in range(lanes.width))
    return [builder.gep(first, [offset]) for offset in offsets]


@intrinsic
def prefetch(typing: Any, array: Any, index: Any) -> Any:
    """Ask for an element's cache line ahead of its use."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        address = _address(context, builder, signature, arguments, ir.IntType(8))
        kind = ir.FunctionType(ir.VoidType(), [address.type, _INDEX, _INDEX, _INDEX])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(function, [address, _INDEX(0), _INDEX(3), _INDEX(1)])

    return types.void(array, index), emit


@intrinsic
def filled(typing: Any, table: Any, value: Any) -> Any:
    """A vector like the rows of `table`, with `value` in every lane."""
    lanes = _row_of(table)

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _spread(context, builder, arguments[1], value, lanes)

    return lanes(table, value), emit


@intrinsic
def lane_numbers(typing: Any, like: Any) -> Any:
    """0, 1, 2, ... in a vector of the same type."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return ir.Constant(arguments[0].type, [float(lane) for lane in range(like.width)])

    return like(like), emit


@intrinsic
def where(typing: Any, mask: Any, yes: Any, no: Any) -> Any:
    lanes = _lanes_among(yes, no) or Lanes(yes, mask.width)

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        chosen = _spread(context, builder, arguments[1], yes, lanes)
        return builder.select(
            arguments[0], chosen, _spread(context, builder, arguments[2], no, lanes)
        )

    return lanes(mask, yes, no), emit


def _reduction(combine: Callable[..., Any]) -> Any:
    """Combines halves in a fixed order, so that every CPU rounds alike."""

    def reduce(typing: Any, vector: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            value, width = arguments[0], vector.width
            while width > 1:
                width //= 2
                low = builder.shuffle_vector(value, value, _indices(range(width)))
                high = builder.shuffle_vector(value, value, _indices(range(width, 2 * width)))
                value = combine(builder, low, high)
            return builder.extract_element(value, _INDEX(0))

        return vector.dtype(vector), emit

    return intrinsic(reduce)


total = _reduction(lambda builder, a, b: builder.fadd(a, b))
largest = _reduction(_larger)


@intrinsic
def first_lane(typing: Any, mask: Any) -> Any:
    """The lowest lane that is true, or 0 where none is."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        bits = builder.bitcast(arguments[0], ir.IntType(mask.width))
        lane = builder.and_(builder.cttz(bits, cgutils.false_bit), bits.type(mask.width - 1))
        return (builder.zext if mask.width <= 64 else builder.trunc)(lane, ir.IntType(64))

    return types.int64(mask), emit


@intrinsic
def power_of_two(typing: Any, whole: Any) -> Any:
    """2 ** whole, for single-precision whole numbers from -126 to 127."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        exponent = builder.fptosi(arguments[0], ir.VectorType(_INDEX, whole.width))
        biased = builder.add(exponent, _indices([127] * whole.width))
        return builder.bitcast(builder.shl(biased, _indices([23] * whole.width)), arguments[0].type)

    return (whole(whole), emit) if whole.dtype == types.float32 else None


@intrinsic
def binary_exponent(typing: Any, value: Any) -> Any:
    """floor(log2(value)), for positive single-precision numbers."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        bits = builder.bitcast(arguments[0], ir.VectorType(_INDEX, value.width))
        biased = builder.lshr(bits, _indices([23] * value.width))
        return builder.sitofp(builder.sub(biased, _indices([127] * value.width)), arguments[0].type)

    return (value(value), emit) if value.dtype == types.float32 else None
