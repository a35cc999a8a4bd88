"""Motions of the joints that deform nothing: harmless ones are held, and any other is refused by name."""

from typing import Any

import numpy as np
from scipy import sparse

from fragilis.assembly.unknowns import TILT_X, TILT_Y, TURN, Terms, Unknowns
from fragilis.core.errors import refusal
from fragilis.core.messages import message
from fragilis.engine.condensed import factorise


def _products(unknowns: Unknowns, deformations: Any) -> sparse.csr_array:
    """Each deformation counts alike, however short its member."""
    rows = sparse.csr_array(deformations)[:, : unknowns.joints]
    weights = sparse.diags_array(1 / np.maximum(rows.multiply(rows).sum(axis=1), 1e-24))
    return sparse.csr_array(rows.T @ weights @ rows)


def idle_rotations(unknowns: Unknowns, deformations: Any) -> list[Terms]:
    """Rotations of single joints that nothing depends on, as the tip of a beam without torsional stiffness has.

    `deformations` is `[deformation, unknown]`.
    """
    matrix = _products(unknowns, deformations)
    own, beside, idle = matrix.diagonal().tolist(), np.r_[matrix.diagonal(1), 0.0].tolist(), []
    for (_, which), n in unknowns.own.items():
        if which == TILT_X and unknowns.space:
            a, b, c = own[n], own[n + 1], beside[n]
            if not a + b:
                idle += [[(n, 1.0)], [(n + 1, 1.0)]]
            elif a * b - c * c < 1e-12 * (a + b) ** 2:
                x, y = np.divide((-c, a) if a > b else (b, -c), np.hypot(max(a, b), c)).tolist()
                idle.append([(n, x), (n + 1, y)])
        elif which in (TILT_X, TURN) and not own[n]:
            idle.append([(n, 1.0)])
    return idle


def check_mechanisms(unknowns: Unknowns, deformations: Any) -> None:
    matrix = _products(unknowns, deformations)
    factor = factorise(sparse.csr_array(matrix + 1e-14 * sparse.eye_array(unknowns.joints)))
    if factor.U.diagonal().min() > 1e-11:
        return
    motion = np.abs(factor.solve(np.random.default_rng(0).normal(size=unknowns.joints)))
    joint, which = list(unknowns.own)[int(motion[: len(unknowns.own)].argmax())]
    members = unknowns.model.members
    member = next((m for m in members if joint in m.joints), members[0])
    remedy = message("remedy_torsion", "Support it, or give the beams that hold it a torsional stiffness GJ.")
    if any(any(m.pinned) for m in members if joint in m.joints) or (which not in (TILT_X, TILT_Y) and unknowns.pins):
        remedy = message("remedy_pin", "Support it, or take away a pin.")
    raise refusal(
        "member_in_mechanism",
        "{key}: {member} is part of a mechanism: it can move at {point} without deforming anything. {remedy}",
        key=member.table,
        member=member.name,
        point=joint.point,
        remedy=remedy,
    )
