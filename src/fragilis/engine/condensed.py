"""A structure condensed to its modes and laid out for the lanes.

Joints have no mass, so their stiffness is factored once, for any time step. What is left is the
floors, which are uncoupled in the modes of the gravity-loaded frame. Hinge rotations load those modes.
"""

from dataclasses import dataclass
from types import ModuleType
from typing import Any, NamedTuple

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.linalg import SuperLU, splu

from fragilis.core.arrays import Floats, Integers
from fragilis.engine import hinge
from fragilis.engine.components import KINDS, Tables, shear
from fragilis.engine.dampers.linkage import Linkage, link
from fragilis.engine.linear import Program, program
from fragilis.engine.structure import Structure

# Rows of a mode's block of state. The modes' blocks come first.
LOAD = 0  # from the hinges
TRIAL_POSITION = 1
TRIAL_FORCE = 2
POSITION = 3
VELOCITY = 4
FORCE = 5  # restoring
ACCELERATION = 6  # total, not relative
MODE_ROWS = 7


class UnstableError(ValueError):
    """The structure cannot stand under gravity. `pair` is the one that gives way, where that is known."""

    def __init__(self, pair: int | None = None) -> None:
        self.pair = pair


class SweepTables(NamedTuple):
    """What the kernels need of a model."""

    to_modes: Program  # hinge loads to modal loads
    to_hinges: Program  # modal positions and hinge loads to end rotations
    tables: Tables
    eigenvalues: Floats  # ω²
    gravity: Floats  # modal loads


@dataclass(frozen=True)
class Model:
    structure: Structure
    frame: SweepTables
    shapes: Floats  # [floor unknown, mode], of unit modal mass
    hinge_rows: Integers  # [pair, end]: first row of each hinge's block
    block_rows: Integers  # the same of every block, those of shear hinges and struts included
    gravity_forces: Floats  # [block], with the hinges locked and the floors held
    lost_rows: Integers  # [column that can be lost]
    bare_frequencies: Floats  # rad/s: of each mode's shape, without the struts' stiffness
    unloaded: Floats  # one lane's state before gravity
    linkage: Linkage | None = None  # of the dampers

    @property
    def periods(self) -> Floats:
        return 2 * np.pi / np.sqrt(self.frame.eigenvalues)

    @property
    def participation(self) -> Floats:
        """[direction, mode]; its square is the mode's effective mass."""
        return (self.structure.influence * self.structure.mass) @ self.shapes

    @property
    def shear_rows(self) -> Integers:
        return self.table(shear).places[:, 0]

    def table(self, kind: ModuleType) -> Any:
        """That of one of the `KINDS` of component."""
        return self.frame.tables[KINDS.index(kind)]

    def mode_rows(self, row: int) -> Integers:
        return np.arange(self.shapes.shape[1]) * MODE_ROWS + row


def factorise(matrix: sparse.csr_array) -> SuperLU:
    """Of a symmetric matrix, without pivoting, so that U is D Lᵀ."""
    return splu(
        sparse.csc_array(matrix), permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0.0, options={"SymmetricMode": True}
    )


def floor_modes(structure: Structure, stiffness: sparse.csr_array) -> tuple[Floats, Floats, SuperLU]:
    """ω², the shapes, and the joints' factor. Raises `UnstableError` if P-Δ leaves no lateral stiffness."""
    joints = structure.gravity.size - structure.mass.size
    factor, coupling = factorise(stiffness[:joints, :joints]), stiffness[:joints, joints:].toarray()
    condensed = stiffness[joints:, joints:].toarray() - coupling.T @ factor.solve(coupling) + structure.geometric
    eigenvalues, shapes = linalg.eigh((condensed + condensed.T) / 2, np.diag(structure.mass))
    if eigenvalues[0] <= 1e-12 * eigenvalues[-1]:
        raise UnstableError
    return eigenvalues, shapes, factor


def condense(structure: Structure) -> Model:
    """Factor and condense a structure. Raises `UnstableError` as `floor_modes` does."""
    floors = structure.mass.size
    joints = structure.gravity.size - floors
    eigenvalues, shapes, factor = floor_modes(structure, structure.stiffness)
    coupling = structure.stiffness[:joints, joints:].toarray()
    sag = factor.solve(structure.gravity[:joints])
    moments = structure.fixed_end_moments + structure.end_moments(np.pad(sag, (0, floors)))
    infills = np.array([law.stiffness for law in structure.struts])
    panels, columns = structure.racking[: infills.size], structure.column_shares.shape[1]
    at_rest = moments, structure.racking[:, :joints] @ sag
    layout = hinge.StateRows(floors * MODE_ROWS, structure.end_stiffness, structure.carry_over, *at_rest, columns)
    tables = tuple(kind.lay_out(structure, layout) for kind in KINDS)

    joint_rows = layout.add(np.zeros(joints)) + np.arange(joints)
    floor_rows = layout.add(np.zeros(floors)) + np.arange(floors)
    mode_rows = np.arange(floors) * MODE_ROWS
    demands = np.r_[layout.pair_rows.ravel(), np.array(layout.spring_rows, np.int64)] + hinge.DEMAND
    deformations = sparse.csr_array(sparse.vstack([structure.end_rotations, structure.racking]))
    order = np.argsort(factor.perm_c)
    on_joints, on_floors = deformations[:, order], deformations[:, joints:]
    # K = L D Lᵀ. With the floors as its last unknowns, `border` holds their rows of L.
    below = sparse.csr_array(sparse.tril(factor.L, -1))
    pivots = factor.U.diagonal()
    border = sparse.linalg.spsolve_triangular(sparse.csr_array(factor.L), coupling[order]) / pivots[:, None]
    back = np.arange(joints)[::-1]
    to_modes = program(
        (joint_rows, [(on_joints.T, demands), (-below, joint_rows)]),
        (floor_rows, [(on_floors.T, demands), (-border.T, joint_rows)]),
        (mode_rows + LOAD, [(shapes.T, floor_rows)]),
    )
    upper = sparse.csr_array(sparse.diags_array(1 / pivots) - below.T)
    to_hinges = program(
        (floor_rows, [(shapes, mode_rows + TRIAL_POSITION)]),
        (joint_rows[back], [(-border[back], floor_rows), (upper[back][:, back], joint_rows[back])]),
        (demands, [(on_floors, floor_rows), (on_joints, joint_rows)]),
    )
    gravity = shapes.T @ (structure.gravity[joints:] - coupling.T @ sag)
    in_struts = infills @ (panels @ np.vstack([-factor.solve(coupling @ shapes), shapes])) ** 2
    return Model(
        structure=structure,
        frame=SweepTables(to_modes, to_hinges, tables, eigenvalues, gravity),
        shapes=shapes,
        hinge_rows=layout.pair_rows,
        block_rows=np.array(list(layout.blocks)),
        gravity_forces=np.array(list(layout.blocks.values())),
        lost_rows=layout.lost_rows,
        bare_frequencies=np.sqrt(np.maximum(eigenvalues - in_struts, 0.01 * eigenvalues)),
        unloaded=np.concatenate(layout.state),
        linkage=None if structure.diagonals is None else link(structure.diagonals, factor, border, joint_rows),
    )
