"""Concrete without tensile strength.

The envelope is that of Mander, Priestley and Park (1988). Unloading and reloading follow one line to the
plastic strain of Karsan and Jirsa (1969), never steeper than the first modulus. Past its ultimate strain
the envelope fades linearly to a residual share, as in Beyazoğlu (2013), section 3.2.
"""

from dataclasses import dataclass

import numpy as np

from fragilis.core.arrays import Floats
from fragilis.engine.simd.jit import inline
from fragilis.engine.simd.lanes import Rows, any_lane, maximum, minimum, where
from fragilis.engine.simd.twins import Twin, exp2, load_twin, log2, store_twin

VIRGIN = np.array([1e-6, 1.0, 0.0])
"""A fibre's rows: its largest strain, the slope of unloading from there, and the strain where that ends."""


@dataclass(frozen=True)
class Concrete:
    """Stresses in kN/m², and strains positive in compression."""

    strength: float
    modulus: float
    peak_strain: float
    ultimate_strain: float
    crushed_strain: float  # where the fading ends
    residual_ratio: float

    @property
    def shape(self) -> float:
        """Mander's r."""
        return self.modulus / (self.modulus - self.strength / self.peak_strain)

    @property
    def unit_strain(self) -> float:
        """The strain that `respond` counts in."""
        return -self.peak_strain

    @property
    def parameters(self) -> list[float]:
        slope = (1 - self.residual_ratio) / (self.crushed_strain - self.ultimate_strain)
        return [self.shape, 1 + slope * self.ultimate_strain, slope * self.peak_strain, self.residual_ratio]


@inline
def _envelope(table: Floats, fibre: int, strain: Twin) -> tuple[Twin, Twin]:
    r, x = table[fibre, 0], maximum(strain, 1e-6)
    power = exp2(r * log2(x))
    fading = maximum(minimum(table[fibre, 1] - table[fibre, 2] * x, 1.0), table[fibre, 3])
    secant = fading * (r - 1.0) / (power + (r - 1.0))
    return secant * x, maximum(secant * secant * (1.0 - power), 0.0)


@inline
def respond(table: Floats, fibre: int, state: Rows, at: int, committed: Twin, strain: Twin) -> tuple[Twin, Twin]:
    """Remember the `committed` strain, and give the stress and tangent at a trial, both over the modulus.

    The tangent is never negative. The envelope is costly, and is skipped where no lane is on it.
    """
    largest, slope, plastic = load_twin(state, at), load_twin(state, at + 1), load_twin(state, at + 2)
    further = committed > largest
    if any_lane(further):
        largest = maximum(largest, committed)
        top = _envelope(table, fibre, largest)[0]
        recovered = maximum(largest * (0.87 - 0.145 * largest), minimum(0.293 * largest + 0.574, 0.58 * largest))
        recovered = maximum(recovered, top)
        slope, plastic = where(further, top / recovered, slope), where(further, largest - recovered, plastic)
        store_twin(state, at, largest)
        store_twin(state, at + 1, slope)
        store_twin(state, at + 2, plastic)
    tangent = where(strain >= plastic, slope, 0.0)
    stress, loading = tangent * (strain - plastic), strain > largest
    if any_lane(loading):
        top, rising = _envelope(table, fibre, strain)
        stress, tangent = where(loading, top, stress), where(loading, rising, tangent)
    return stress, tangent
