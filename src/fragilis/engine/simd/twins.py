"""A twin: a single-precision number for each of a member's two ends, in every lane.

Fibres are most of a model's memory and arithmetic, and seven digits are ample for them. A lane's two
singles share the place of one double, so a twin fills one row, and a lane is still one column of state.
The operations of `lanes` apply to twins too.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numpy.polynomial import Chebyshev, Polynomial
from numpy.typing import NDArray

from fragilis.core.arrays import Floats
from fragilis.engine.simd.jit import inline
from fragilis.engine.simd.lanes import LANES, Pack, Rows, maximum
from fragilis.engine.simd.vectors import DOUBLES, INDEX, SINGLES, VALUES, Emit, define, define_rows

Twin = NDArray[Any]


def packed(values: Floats) -> Floats:
    """One lane's rows, with the same value at both ends."""
    return np.repeat(values.astype(np.float32), 2).view(np.float64)


def load_twin(rows: Rows, row: int) -> Twin:
    return rows[row].view(np.float32).copy()


def store_twin(rows: Rows, row: int, value: Twin) -> None:
    rows[row].view(np.float32)[:] = value


def join(start: Pack | float, end: Pack | float) -> Twin:
    twin = np.empty(2 * LANES, np.float32)
    twin[0::2], twin[1::2] = start, end
    return twin


def at_start(twin: Twin) -> Pack:
    return twin[0::2].astype(np.float64)


def at_end(twin: Twin) -> Pack:
    return twin[1::2].astype(np.float64)


def _exponent(twin: Twin) -> Twin:
    return np.frexp(twin)[1] - 1.0


def _mantissa(twin: Twin) -> Twin:
    """From 1 to 2."""
    return 2 * np.frexp(twin)[0]


def _truncated(twin: Twin) -> Twin:
    return np.trunc(twin)


def _two_to(biased: Twin) -> Twin:
    """2 to the power of the whole part of `biased`, less 127."""
    return 2.0 ** (np.trunc(biased) - 127)


_FLOATS, _WORDS = SINGLES.values.llvm, ir.VectorType(INDEX, 2 * LANES)


def _each(word: int) -> Any:
    return _WORDS([word] * _WORDS.count)


def _join(builder: Any, start: Any, end: Any) -> Any:
    halves = [builder.fptrunc(pack, ir.VectorType(ir.FloatType(), LANES)) for pack in (start, end)]
    return builder.shuffle_vector(*halves, _WORDS([i // 2 + LANES * (i % 2) for i in range(2 * LANES)]))


def _half(end: int) -> Emit:
    places = ir.VectorType(INDEX, LANES)(list(range(end, 2 * LANES, 2)))
    return lambda builder, twin: builder.fpext(builder.shuffle_vector(twin, twin, places), DOUBLES.values.llvm)


def _exponent_bits(builder: Any, twin: Any) -> Any:
    return builder.sitofp(builder.sub(builder.lshr(builder.bitcast(twin, _WORDS), _each(23)), _each(127)), _FLOATS)


def _mantissa_bits(builder: Any, twin: Any) -> Any:
    fraction = builder.and_(builder.bitcast(twin, _WORDS), _each(2**23 - 1))
    return builder.bitcast(builder.or_(fraction, _each(127 << 23)), _FLOATS)


define_rows(load_twin, store_twin, SINGLES)
define(join, (VALUES, VALUES), SINGLES.values, _join)
define(at_start, (VALUES,), DOUBLES.values, _half(0))
define(at_end, (VALUES,), DOUBLES.values, _half(1))
define(_exponent, (VALUES,), VALUES, _exponent_bits)
define(_mantissa, (VALUES,), VALUES, _mantissa_bits)
define(_truncated, (VALUES,), VALUES, lambda b, twin: b.sitofp(b.fptosi(twin, _WORDS), _FLOATS))
define(_two_to, (VALUES,), VALUES, lambda b, twin: b.bitcast(b.shl(b.fptosi(twin, _WORDS), _each(23)), _FLOATS))


def _polynomial(function: Any, degree: int) -> tuple[Any, ...]:
    """On 0 to 1. Rounding keeps the coefficients the same on every machine."""
    return tuple(Chebyshev.interpolate(function, degree, [0, 1]).convert(kind=Polynomial).coef.round(9).tolist())


_LOG = _polynomial(lambda x: np.log2(1 + x) / x, 5)
_EXP = _polynomial(lambda x: (2**x - 1) / x, 3)


@inline
def log2_one_plus(x: Twin) -> Twin:
    """For x from 0 to 1, within 1e-5."""
    return x * (_LOG[0] + x * (_LOG[1] + x * (_LOG[2] + x * (_LOG[3] + x * (_LOG[4] + x * _LOG[5])))))


@inline
def log2(x: Twin) -> Twin:
    """For positive x, within 1e-5."""
    return _exponent(x) + log2_one_plus(_mantissa(x) - 1.0)


@inline
def exp2(x: Twin) -> Twin:
    """For x up to 127, within 2 parts in 100,000. It stops at 2⁻⁴⁰, since subnormal numbers are slow."""
    biased = maximum(x, -40.0) + 127.0
    rest = biased - _truncated(biased)
    return _two_to(biased) * (1.0 + rest * (_EXP[0] + rest * (_EXP[1] + rest * (_EXP[2] + rest * _EXP[3]))))
