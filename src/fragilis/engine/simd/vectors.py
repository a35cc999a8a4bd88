"""Teach numba two kinds of LLVM vector, of doubles and of singles, and arithmetic on them."""

import operator
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import lower_builtin, models, register_model, type_callable

LANES = 16
INDEX = ir.IntType(32)
ROWS = types.Array(types.float64, 2, "C")
VALUES, MASK = "values", "mask"
Emit = Callable[..., Any]


class _Vector(types.Type):  # type: ignore[misc]
    def __init__(self, name: str, element: Any, count: int) -> None:
        super().__init__(name)
        self.llvm = ir.VectorType(element, count)


@register_model(_Vector)
class _VectorModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, kind.llvm)


@dataclass(frozen=True)
class Family:
    """The types of one kind of vector. Either kind fills one row of state."""

    values: Any
    mask: Any
    scalar: Any


def _family(name: str, element: Any, count: int, scalar: Any) -> Family:
    return Family(_Vector(name, element, count), _Vector(f"{name}_mask", ir.IntType(1), count), scalar)


DOUBLES = _family("pack", ir.DoubleType(), LANES, types.float64)
SINGLES = _family("twin", ir.FloatType(), 2 * LANES, types.float32)


def _family_of(kinds: Any) -> Family:
    return SINGLES if SINGLES.values in kinds or SINGLES.mask in kinds else DOUBLES


def _broadcast(context: Any, builder: Any, family: Family, kind: Any, value: Any) -> Any:
    if not isinstance(kind, types.Number):
        return value
    vector = family.values.llvm
    first = builder.insert_element(vector(ir.Undefined), context.cast(builder, value, kind, family.scalar), INDEX(0))
    return builder.shuffle_vector(first, first, ir.VectorType(INDEX, vector.count)(None))


def define(function: Any, operands: tuple[str, ...], result: Any, emit: Emit) -> None:
    """Teach numba `function` on both families. A plain number is accepted wherever values are."""
    is_operator = not function.__module__.startswith(__package__)

    def resolve(*given: Any) -> Any:
        if is_operator and not any(isinstance(kind, _Vector) for kind in given):
            return None
        family = _family_of(given)
        for kind, wanted in zip(given, operands, strict=True):
            if kind != getattr(family, wanted) and not (wanted == VALUES and isinstance(kind, types.Number)):
                return None
        return getattr(family, result) if isinstance(result, str) else result

    typers = (lambda a: resolve(a), lambda a, b: resolve(a, b), lambda a, b, c: resolve(a, b, c))
    type_callable(function)(lambda context: typers[len(operands) - 1])

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        family, pairs = _family_of(signature.args), zip(signature.args, values, strict=True)
        return emit(builder, *(_broadcast(context, builder, family, *pair) for pair in pairs))

    if not is_operator:
        lower_builtin(function, *[types.Any] * len(operands))(lower)
        return
    lower_builtin(function, *[_Vector] * len(operands))(lower)
    if len(operands) == 2:
        lower_builtin(function, _Vector, types.Number)(lower)
        lower_builtin(function, types.Number, _Vector)(lower)


class _WholeStore(ir.StoreInstr):  # type: ignore[misc]
    """Volatile, or LLVM turns a blend with the row's old value into a masked store, which is slow on AMD processors."""

    def descr(self, buf: list[str]) -> None:
        value, address = (f"{operand.type} {operand.get_reference()}" for operand in self.operands)
        buf.append(f"store volatile {value}, {address}, align 8\n")


def define_rows(load: Any, store: Any, family: Family) -> None:
    """Teach numba to read and write a row of state as a vector of `family`."""

    def address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        data = context.make_array(signature.args[0])(context, builder, values[0]).data
        row = context.cast(builder, values[1], signature.args[1], types.intp)
        return builder.gep(builder.bitcast(data, family.values.llvm.as_pointer()), [row], inbounds=True)

    def read(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(address(context, builder, signature, values), align=8)

    def write(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        value = _broadcast(context, builder, family, signature.args[2], values[2])
        builder._insert(_WholeStore(builder.block, value, address(context, builder, signature, values)))
        return context.get_dummy_value()

    type_callable(load)(lambda context: lambda rows, row: family.values if rows == ROWS else None)
    type_callable(store)(lambda context: lambda rows, row, value: types.none if rows == ROWS else None)
    lower_builtin(load, types.Array, types.Integer)(read)
    lower_builtin(store, types.Array, types.Integer, types.Any)(write)


def _arithmetic(name: str) -> Emit:
    return lambda builder, a, b: getattr(builder, name)(a, b, flags=("contract",))


def _comparison(symbol: str) -> Emit:
    return lambda builder, a, b: builder.fcmp_ordered(symbol, a, b)


def _absolute(builder: Any, a: Any) -> Any:
    width = 64 * LANES // a.type.count
    bits = ir.VectorType(ir.IntType(width), a.type.count)
    return builder.bitcast(builder.and_(builder.bitcast(a, bits), bits([2 ** (width - 1) - 1] * bits.count)), a.type)


for _name, _instruction in {"add": "fadd", "sub": "fsub", "mul": "fmul", "truediv": "fdiv"}.items():
    define(getattr(operator, _name), (VALUES, VALUES), VALUES, _arithmetic(_instruction))
for _name, _symbol in {"lt": "<", "le": "<=", "gt": ">", "ge": ">="}.items():
    define(getattr(operator, _name), (VALUES, VALUES), MASK, _comparison(_symbol))
define(operator.neg, (VALUES,), VALUES, lambda builder, a: builder.fneg(a))
define(abs, (VALUES,), VALUES, _absolute)
define(operator.and_, (MASK, MASK), MASK, lambda builder, a, b: builder.and_(a, b))
define(operator.or_, (MASK, MASK), MASK, lambda builder, a, b: builder.or_(a, b))
define(operator.invert, (MASK,), MASK, lambda builder, a: builder.not_(a))
