"""The three-parameter rule of Park, Reinhorn and Kunnath (1987), on a trilinear backbone."""

from dataclasses import dataclass

from fragilis.core.arrays import Floats
from fragilis.engine.hinge import STIFFNESS, Setup
from fragilis.engine.rules import trilinear
from fragilis.engine.rules.trilinear import OWN, YIELD_MOMENT, Backbone
from fragilis.engine.simd.jit import inline
from fragilis.engine.simd.lanes import Pack


@dataclass(frozen=True)
class Law:
    positive: Backbone
    negative: Backbone
    alpha: float  # unloading aims at the uncracked line, at −α My
    beta: float  # an excursion's energy E moves the next one's target out by β E / My
    gamma: float  # reloading aims at γ My until the crack closes; 1 or more hardly pinches

    def setup(self, k: float) -> Setup:
        return trilinear.setup(k, self.positive, self.negative, self.gamma, self.beta, self.alpha)


@inline
def _unloading(parameters: Floats, member: int, side: int, rotation: Pack, peak: Pack) -> Pack:
    pivot = parameters[member, OWN] * parameters[member, YIELD_MOMENT + side]
    return (peak + pivot) / (rotation + pivot / (1.5 * parameters[member, STIFFNESS]))


ROWS, moment, commit = trilinear.ROWS, trilinear.moment, trilinear.committing(_unloading)
