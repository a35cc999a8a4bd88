"""The damping that dampers give a frame's sway, by the energy ratio of FEMA 273, as in Güneyisi (2007), section 2.6.2.

The ratio is the work of one cycle over 4π times the strain energy. Each damper's stroke is taken along its diagonal,
less what its brace and the columns give way by, and the mode has the stiffness that those add. With rigid braces and
columns this is the thesis's equation 2.16. A nonlinear damper counts as the linear one that does the same work.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fragilis.core.arrays import Floats
from fragilis.engine.condensed import Model
from fragilis.engine.dampers.linkage import Law
from fragilis.engine.structure import Damping

_ROUNDS = 60


def work_factor(exponent: float) -> float:
    """The work of a harmonic cycle, over the peak force times π times the amplitude. It is 1 for a linear damper."""
    return float(2 ** (2 + exponent) * math.gamma(1 + exponent / 2) ** 2 / math.gamma(2 + exponent) / math.pi)


@dataclass(frozen=True)
class Cycle:
    ratio: float  # of critical damping, the frame's own included
    shape: Floats  # in the modes of the bare frame
    viscosities: Floats  # [damper]: of the equivalent linear dampers, kN·s/m
    braces: Floats  # [damper, damper]: the flexibility in series with them, m/kN


class Sway:
    """A frame in the coordinates of its modes of small `vibration`, given as periods and shapes."""

    def __init__(self, model: Model, vibration: tuple[Floats, Floats], damping: Damping) -> None:
        assert model.linkage
        structure, (periods, shapes) = model.structure, vibration
        self.stiffness = np.diag((2 * np.pi / periods) ** 2)
        self.strokes, self.flexibility = model.linkage.on_floors @ shapes, model.linkage.flexibility
        self.participation = (structure.influence * structure.mass) @ shapes
        self.drifts = structure.drifts @ shapes
        turned = (model.shapes.T * structure.mass) @ shapes
        own = 2 * damping.ratio * model.bare_frequencies + damping.mass_factor
        self.viscosity = (turned.T * own) @ turned + damping.stiffness_factor * self.stiffness

    def _mode(self, stiffness: Floats, axis: int) -> tuple[float, Floats]:
        """The frequency and the shape of the mode with the most mass along an axis."""
        values, vectors = np.linalg.eigh(stiffness)
        n = np.abs(self.participation[axis] @ vectors).argmax()
        return math.sqrt(values[n]), vectors[:, n]

    def own_ratio(self, axis: int) -> float:
        frequency, shape = self._mode(self.stiffness, axis)
        return float(shape @ self.viscosity @ shape / (2 * frequency))

    def cycle(self, laws: Sequence[Law], axis: int, drift: float) -> Cycle:
        """Harmonic sway along x (0) or y (1), in which the largest storey drift ratio is `drift`."""
        exponents = np.array([law.exponent for law in laws])
        coefficients = np.array([law.coefficient * work_factor(law.exponent) for law in laws])
        braces = self.flexibility + np.diag([1 / law.brace_stiffness for law in laws])
        (frequency, shape), ratio = self._mode(self.stiffness, axis), math.inf
        strokes = np.abs(self.strokes @ shape) * drift / np.abs(self.drifts @ shape).max()
        for _ in range(_ROUNDS):
            viscosities = coefficients * (frequency * np.maximum(strokes, 1e-9)) ** (exponents - 1)
            forces = np.linalg.solve(braces + np.diag(1 / (1j * frequency * viscosities)), self.strokes)
            added = self.strokes.T @ forces
            frequency, shape = self._mode(self.stiffness + added.real, axis)
            strokes = np.abs(forces @ shape) / (frequency * viscosities) * drift / np.abs(self.drifts @ shape).max()
            last, ratio = ratio, float(shape @ (added.imag / frequency + self.viscosity) @ shape / (2 * frequency))
            if abs(ratio - last) < 1e-7:
                break
        return Cycle(ratio, shape, viscosities, braces)

    def decay(self, cycle: Cycle) -> float:
        """The damping ratio of the free vibration that is most like a cycle, from the complex modes.

        It falls short of the energy ratio where dampers stiffen their own storeys and the sway moves to others.
        """
        modes = len(self.stiffness)
        # A trace of flexibility gives each damper a stroke of its own, even between rigid members.
        trace = 1e-4 / (cycle.viscosities * math.sqrt(self.stiffness[0, 0]))
        springs = np.linalg.inv(cycle.braces + np.diag(trace))
        forces = np.hstack([springs @ self.strokes, np.zeros_like(self.strokes), -springs])
        rates = np.vstack(
            [np.eye(modes, forces.shape[1], modes), -self.strokes.T @ forces, forces / cycle.viscosities[:, None]]
        )
        rates[modes : 2 * modes, : 2 * modes] -= np.hstack([self.stiffness, self.viscosity])
        roots, vectors = np.linalg.eig(rates)
        likeness = np.abs(cycle.shape @ vectors[:modes]) / (np.linalg.norm(vectors[:modes], axis=0) + 1e-300)
        root = roots[np.argmax(likeness * (roots.imag > 0))]
        return float(-root.real / abs(root))
