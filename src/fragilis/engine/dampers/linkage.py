"""A damper's law, and how the condensed frame moves its ends.

Dampers carry nothing at rest, so they are no part of the frame's matrix. Periods, gravity and pushover do not see them.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import SuperLU, spsolve_triangular

from fragilis.core.arrays import Floats, Integers


@dataclass(frozen=True)
class Law:
    """A dashpot whose force is `coefficient × |velocity| ** exponent`, in series with a brace. In kN, m and s."""

    coefficient: float
    exponent: float = 1.0
    brace_stiffness: float = math.inf


@dataclass(frozen=True)
class Linkage:
    """The dampers' elongation is `on_floors @ floors + on_loads @ loads − flexibility @ forces`.

    `loads` are those of the hinges on the joints, after forward substitution, which a sweep leaves in `joint_rows`.
    """

    on_floors: Floats  # [damper, floor unknown], with the joints free
    on_loads: sparse.csr_array  # [damper, joint unknown]
    to_loads: sparse.csr_array  # [joint unknown, damper]: what a tension takes off the loads
    flexibility: Floats  # [damper, damper]: of the columns and beams at their ends, with the floors held
    joint_rows: Integers


def link(diagonals: sparse.csr_array, factor: SuperLU, border: Floats, joint_rows: Integers) -> Linkage:
    """`diagonals` is `[damper, unknown]`. `factor` is the joints', and `border` holds the floors' rows of its L."""
    on_joints = diagonals[:, np.argsort(factor.perm_c)].T.toarray()
    forward = spsolve_triangular(sparse.csr_array(factor.L), on_joints)
    back = forward.T / factor.U.diagonal()
    on_floors = diagonals[:, joint_rows.size :].toarray() - forward.T @ border
    return Linkage(on_floors, sparse.csr_array(back), sparse.csr_array(forward), back @ forward, joint_rows)
