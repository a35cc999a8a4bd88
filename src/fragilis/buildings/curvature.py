"""Moment-curvature and axial interaction of a meshed section.

First yield is that of the outermost bar, or a concrete strain of 0.002. The nominal moment is the largest
up to a concrete strain of 0.004 or a bar strain of 0.015, and the yield curvature lies where the secant through
first yield reaches it (Priestley, Calvi and Kowalsky, 2007).
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from fragilis.buildings.materials import SPALLING
from fragilis.buildings.mesh import Mesh
from fragilis.engine.fibres.analysis import bend
from fragilis.engine.lanes import Floats

_STRAINS = np.r_[0, np.geomspace(2e-5, 2e-3, 40), np.geomspace(2e-3, 0.3, 141)[1:]]  # curvature × depth
_NOMINAL_BAR_STRAIN = 0.015
_LOST = 1 / 3  # spalling alone can cost a fifth, and a ductile section goes on long after it


@dataclass(frozen=True)
class Curve:
    """One direction of bending, as positive numbers in 1/m and kN·m. It ends at the ultimate curvature."""

    curvature: Floats
    moment: Floats
    yield_curvature: float
    nominal_moment: float
    ending: str  # what the ultimate curvature is
    first_stiffness: tuple[float, float]  # axial and bending, with no curvature
    cracked_stiffness: float  # bending, at a third of first yield

    @property
    def ultimate_curvature(self) -> float:
        return float(self.curvature[-1])


def _reached(curvature: Floats, ratio: Floats) -> float:
    """The curvature at which `ratio` first reaches one; the last curvature if it never does."""
    return float(np.interp(1.0, np.maximum.accumulate(ratio), curvature))


def curves(mesh: Mesh, plane: int, axials: Floats, sign: int) -> list[Curve | None]:
    """Sagging (`sign` 1) or hogging (−1) under each compression, in kN. None where the section cannot carry it."""
    steps = _STRAINS / mesh.depths[plane]
    path = bend(mesh.section, plane + 1, axials, np.outer(sign * steps, np.ones(axials.size)))
    bar = max(sign * (fibre.y, fibre.z)[plane] for fibre in mesh.section.steel)
    found: list[Curve | None] = []
    for case in range(axials.size):
        standing = np.isfinite(path.moment[:, case])
        curvature, moment, axis = steps[standing], sign * path.moment[standing, case], path.strain[standing, case]
        if curvature.size < 3 or moment.max() <= 0:
            found.append(None)
            continue
        stretch = axis + bar * curvature
        face, core = (abs(faces[plane][sign < 0]) * curvature - axis for faces in (mesh.faces, mesh.core_faces))
        first = max(_reached(curvature, np.maximum(stretch / mesh.steel.unit_strain, face / 0.002)), curvature[1])
        nominal = max(_reached(curvature, np.maximum(stretch / _NOMINAL_BAR_STRAIN, face / SPALLING)), first)
        strength = float(np.interp(np.minimum(curvature, nominal), curvature, moment).max())
        peaks = np.maximum(np.maximum.accumulate(moment), 1e-3 * strength)
        endings = {
            "the axial force cannot be carried": float(curvature[-1]),
            "the core crushes": _reached(curvature, core / mesh.core.ultimate_strain),
            "a bar breaks": _reached(curvature, stretch / mesh.steel.ultimate_strain),
            "a third of the strength is lost": _reached(curvature, (curvature > first) * (1 - moment / peaks) / _LOST),
        }
        ending = min(endings, key=endings.__getitem__)
        kept = np.r_[curvature[curvature < endings[ending]], endings[ending]]
        secant = first * strength / max(float(np.interp(first, curvature, moment)), 1e-3 * strength)
        stiffness = path.axial_stiffness[standing, case], path.bending_stiffness[standing, case]
        cracked = float(np.interp(first / 3, curvature, stiffness[1]))
        start = float(stiffness[0][0]), float(stiffness[1][0])
        found.append(Curve(kept, np.interp(kept, curvature, moment), secant, strength, ending, start, cracked))
    return found


@lru_cache(maxsize=4096)  # a regular frame repeats its members
def curve(mesh: Mesh, plane: int, axial: float, sign: int) -> Curve | None:
    return curves(mesh, plane, np.array([axial]), sign)[0]


@lru_cache(maxsize=1024)
def interaction(mesh: Mesh, plane: int, sign: int) -> tuple[Floats, Floats]:
    """Compressions in kN from the bars' yield in tension to the squash load, and the nominal moment under each."""
    tension = mesh.steel.strength * sum(fibre.area for fibre in mesh.section.steel)
    axials = np.linspace(-tension, mesh.squash_load, 66)
    moments = [found.nominal_moment if found else 0.0 for found in curves(mesh, plane, axials[1:-1], sign)]
    return axials, np.array([0.0, *moments, 0.0])
