"""Reinforcing bars with kinematic hardening and the Bauschinger effect.

The curve is that of Menegotto and Pinto (1973), with the constants of Filippou, Popov and Bertero (1983).
A bar that is stretched past its ultimate strain loses nine tenths of its strength over a further tenth of
that strain, much as in Beyazoğlu (2013), table 3.5. Bars do not buckle or slip.
"""

from dataclasses import dataclass

import numpy as np

from fragilis.core.arrays import Floats
from fragilis.engine.simd.jit import inline
from fragilis.engine.simd.lanes import Rows, any_lane, maximum, minimum, where
from fragilis.engine.simd.twins import Twin, exp2, load_twin, log2, log2_one_plus, store_twin

SHARPNESS, BLUNTING, HALF_BLUNT = 20.0, 0.925, 0.15  # the source's R0, cR1 and cR2

# A fibre's rows, in yield strains and yield stresses.
(
    _STRAIN,  # committed
    _STRESS,
    _TRIAL_STRESS,
    _TURN_STRAIN,  # where this branch began
    _TURN_STRESS,
    _PER_SPAN,  # 1 / the signed strain from there to where its two asymptotes meet
    _SHARPNESS,
    _MOST,  # strain at any turn
    _LEAST,
) = range(9)
VIRGIN = np.array([0, 0, 0, 0, 0, 1, SHARPNESS, 1, -1])


@dataclass(frozen=True)
class Steel:
    """Stresses in kN/m²."""

    strength: float
    modulus: float
    hardening: float  # as a share of the modulus
    ultimate_strain: float

    @property
    def unit_strain(self) -> float:
        """The strain that `respond` counts in."""
        return self.strength / self.modulus

    @property
    def parameters(self) -> list[float]:
        return [self.hardening, 9 * self.unit_strain / self.ultimate_strain, 1 / (1 - self.hardening), 0.0]


@inline
def _turn(table: Floats, fibre: int, state: Rows, at: int, strain: Twin, stress: Twin) -> tuple[Twin, Twin]:
    """The span and sharpness of the branch that would begin at this point."""
    rising = load_twin(state, at + _PER_SPAN) < 0.0
    offset = (table[fibre, 0] * strain - stress) * table[fibre, 2]
    span = where(rising, maximum(offset + 1.0, 1e-4), minimum(offset - 1.0, -1e-4))
    excursion = abs(where(rising, load_twin(state, at + _MOST), load_twin(state, at + _LEAST)) - strain - span)
    return 1.0 / span, SHARPNESS - SHARPNESS * BLUNTING * excursion / (HALF_BLUNT + excursion)


@inline
def _commit(table: Floats, fibre: int, state: Rows, at: int, committed: Twin) -> None:
    """Where the committed strain has moved, the last trial stress is the one that belongs to it."""
    strain, stress = load_twin(state, at + _STRAIN), load_twin(state, at + _STRESS)
    step = (committed - strain) * load_twin(state, at + _PER_SPAN)
    turned = step < 0.0
    if any_lane(turned):
        per_span, sharpness = _turn(table, fibre, state, at, strain, stress)
        most, least = maximum(load_twin(state, at + _MOST), strain), minimum(load_twin(state, at + _LEAST), strain)
        news = (strain, stress, per_span, sharpness, most, least)
        for i in range(6):
            store_twin(state, at + _TURN_STRAIN + i, where(turned, news[i], load_twin(state, at + _TURN_STRAIN + i)))
    store_twin(state, at + _STRESS, where(abs(step) > 0.0, load_twin(state, at + _TRIAL_STRESS), stress))
    store_twin(state, at + _STRAIN, committed)


@inline
def respond(table: Floats, fibre: int, state: Rows, at: int, committed: Twin, strain: Twin) -> tuple[Twin, Twin]:
    """Remember the `committed` strain, and give the stress and tangent at a trial, both over the modulus."""
    _commit(table, fibre, state, at, committed)
    start, start_stress = load_twin(state, at + _TURN_STRAIN), load_twin(state, at + _TURN_STRESS)
    per_span, sharpness = load_twin(state, at + _PER_SPAN), load_twin(state, at + _SHARPNESS)
    turning = (strain - committed) * per_span < 0.0
    if any_lane(turning):
        known = load_twin(state, at + _STRESS)
        new_span, new_sharpness = _turn(table, fibre, state, at, committed, known)
        start, start_stress = where(turning, committed, start), where(turning, known, start_stress)
        per_span, sharpness = where(turning, new_span, per_span), where(turning, new_sharpness, sharpness)

    # (1 + xᴿ)^(−1/R), through logarithms so that nothing overflows.
    exponent = sharpness * log2(maximum((strain - start) * per_span, 1e-6))
    small = exp2(-abs(exponent))
    secant = exp2(-(maximum(exponent, 0.0) + log2_one_plus(small)) / sharpness)
    hardening = table[fibre, 0]
    stress = start_stress + (strain - start) * (hardening + (1.0 - hardening) * secant)
    store_twin(state, at + _TRIAL_STRESS, stress)
    tangent = hardening + (1.0 - hardening) * secant * where(exponent > 0.0, small, 1.0) / (1.0 + small)
    stretch = maximum(maximum(strain, committed), load_twin(state, at + _MOST))
    whole = maximum(minimum(10.0 - table[fibre, 1] * stretch, 1.0), 0.1)
    return whole * stress, whole * tangent
