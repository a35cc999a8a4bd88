"""A section of fibres: its forces and tangent under an axial strain and two curvatures.

A fibre's strain is `ε + y φ1 + z φ2`, positive in tension. The forces are `∫ σ (1, y, z) dA`.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from fragilis.core.arrays import Floats, Integers
from fragilis.engine.fibres import concrete, steel
from fragilis.engine.simd.jit import inline, kernel
from fragilis.engine.simd.lanes import Rows
from fragilis.engine.simd.twins import Twin, join, load_twin, packed, store_twin

# Columns of the table of fibres, after the material's own four.
_STRAIN, _FORCE, _TANGENT, _PRESENCE = 4, 7, 10, 16

# A section's rows, all twins. Its fibres' rows follow.
TRIAL = 0  # three deformations
COMMITTED = 3
FORCES = 6
TANGENT = 9  # the lower triangle, by rows
FIBRE_ROWS = 15


@dataclass(frozen=True)
class Fibre:
    material: concrete.Concrete | steel.Steel
    area: float  # m²
    y: float  # m
    z: float = 0.0
    ends: tuple[bool, bool] = (True, True)  # a bar of a member with one plane may be at only one of its ends


@dataclass(frozen=True, eq=False)
class Section:
    concrete: tuple[Fibre, ...]
    steel: tuple[Fibre, ...]

    @property
    def fibres(self) -> tuple[Fibre, ...]:
        return self.concrete + self.steel

    @property
    def reach(self) -> Floats:
        """The largest fibre strain that one unit of each deformation causes."""
        return np.abs([(1.0, fibre.y, fibre.z) for fibre in self.fibres]).max(axis=0)

    @property
    def virgin(self) -> Floats:
        """One lane's rows before any load."""
        own = np.tile(concrete.VIRGIN, len(self.concrete)), np.tile(steel.VIRGIN, len(self.steel))
        return packed(np.concatenate([np.zeros(FIBRE_ROWS), *own]))


def tabulate(sections: Sequence[Section]) -> tuple[Any, Integers]:
    """The table of fibres, and for each section where its concrete starts, its steel starts and it ends."""
    fibres: list[Fibre] = []
    spans = []
    for section in sections:
        spans.append(len(fibres) + np.array([0, len(section.concrete), len(section.fibres)]))
        fibres += section.fibres
    own = [(*f.material.parameters, f.material.modulus * f.area, f.material.unit_strain) for f in fibres]
    parameters, stiffness, unit = np.split(np.reshape(own, (-1, 6)), [4, 5], axis=1)
    arms = np.reshape([(1.0, f.y, f.z) for f in fibres], (-1, 3))
    presence = np.reshape([(f.ends[0], f.ends[1] - f.ends[0]) for f in fibres], (-1, 2))
    rows, columns = np.tril_indices(3)
    tangent = stiffness * (arms[:, rows] * arms[:, columns])
    table = np.hstack([parameters, arms / unit, arms * stiffness * unit, tangent, presence])
    return np.ascontiguousarray(table, np.float32), np.array(spans, np.int64).reshape(-1, 3)


@inline
def _strain(table: Floats, fibre: int, state: Rows, at: int, planes: int) -> Twin:
    strain = table[fibre, _STRAIN] * load_twin(state, at) + table[fibre, _STRAIN + 1] * load_twin(state, at + 1)
    return strain + table[fibre, _STRAIN + 2] * load_twin(state, at + 2) if planes == 2 else strain


@inline
def _add(state: Rows, row: int, weight: float, value: Twin) -> None:
    store_twin(state, row, load_twin(state, row) + weight * value)


def _summing(material: Any, planes: int) -> Callable[[Floats, int, int, Rows, int, int], int]:
    respond, size, terms = material.respond, material.VIRGIN.size, 3 * planes
    by_end = material is steel and planes == 1

    def add_fibres(table: Floats, first: int, end: int, state: Rows, section: int, at: int) -> int:
        for fibre in range(first, end):
            committed = _strain(table, fibre, state, section + COMMITTED, planes)
            trial = _strain(table, fibre, state, section + TRIAL, planes)
            stress, tangent = respond(table, fibre, state, at, committed, trial)
            if by_end:
                present = table[fibre, _PRESENCE] + table[fibre, _PRESENCE + 1] * join(0.0, 1.0)
                stress, tangent = present * stress, present * tangent
            for i in range(planes + 1):
                _add(state, section + FORCES + i, table[fibre, _FORCE + i], stress)
            for i in range(terms):
                _add(state, section + TANGENT + i, table[fibre, _TANGENT + i], tangent)
            at += size
        return at

    add_fibres.__qualname__ += f"_{size}_{planes}"  # closures would share one symbol
    return kernel(add_fibres)


_plane_concrete, _space_concrete = _summing(concrete, 1), _summing(concrete, 2)
_plane_steel, _space_steel = _summing(steel, 1), _summing(steel, 2)


@kernel
def evaluate(table: Floats, first: int, bars: int, end: int, planes: int, state: Rows, at: int) -> None:
    """Fill FORCES and TANGENT for the TRIAL deformations. Fibres catch up with COMMITTED in the same pass."""
    for row in range(at + FORCES, at + FIBRE_ROWS):
        store_twin(state, row, join(0.0, 0.0))
    if planes == 1:
        _plane_steel(table, bars, end, state, at, _plane_concrete(table, first, bars, state, at, at + FIBRE_ROWS))
    else:
        _space_steel(table, bars, end, state, at, _space_concrete(table, first, bars, state, at, at + FIBRE_ROWS))
