"""The rule of Takeda, Sozen and Nielsen (1970). Small cycles reload toward the largest peak, not the last."""

import math
from dataclasses import dataclass

from fragilis.core.arrays import Floats
from fragilis.engine.hinge import STIFFNESS, Setup
from fragilis.engine.rules import trilinear
from fragilis.engine.rules.trilinear import CRACKING_MOMENT, OWN, YIELD_MOMENT, YIELD_ROTATION, Backbone
from fragilis.engine.simd.jit import inline
from fragilis.engine.simd.lanes import Pack, minimum, where
from fragilis.engine.simd.twins import at_start, exp2, join, log2


@dataclass(frozen=True)
class Law:
    positive: Backbone
    negative: Backbone
    exponent: float  # unloading softens with the ductility to this power

    def setup(self, k: float) -> Setup:
        return trilinear.setup(k, self.positive, self.negative, math.inf, 0.0, self.exponent)


@inline
def _unloading(parameters: Floats, member: int, side: int, rotation: Pack, peak: Pack) -> Pack:
    """Toward the other side's cracking point until yield; from then on, that slope over ductility^exponent."""
    cracking, first = parameters[member, CRACKING_MOMENT + 1 - side], parameters[member, YIELD_ROTATION + side]
    reached = minimum(rotation, first)
    moment = where(rotation < first, peak, parameters[member, YIELD_MOMENT + side])
    slope = (moment + cracking) / (reached + cracking / (1.5 * parameters[member, STIFFNESS]))
    return slope * at_start(exp2(parameters[member, OWN] * log2(join(reached / rotation, 1.0))))


ROWS, moment, commit = trilinear.ROWS, trilinear.moment, trilinear.committing(_unloading)
