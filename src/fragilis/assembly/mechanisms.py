"""Motions of the joints that deform nothing: harmless ones are held, and any other is refused by name."""

import numpy as np
from scipy import sparse

from fragilis.assembly.unknowns import TILT_X, TILT_Y, TURN, Terms, Unknowns
from fragilis.core.arrays import Floats
from fragilis.core.errors import refusal
from fragilis.core.messages import message
from fragilis.engine.condensed import factorise

_MOVING = 1e-4  # of the largest part of a mechanism's motion


def _products(deformations: sparse.csr_array, count: int) -> sparse.csr_array:
    """Of the first `count` unknowns. Each deformation counts alike, however short its member."""
    rows = deformations[:, :count]
    weights = sparse.diags_array(1 / np.maximum(rows.multiply(rows).sum(axis=1), 1e-24))
    return sparse.csr_array(rows.T @ weights @ rows)


def idle_rotations(unknowns: Unknowns, deformations: sparse.csr_array) -> list[Terms]:
    """Rotations of single joints that nothing depends on, as the tip of a beam without torsional stiffness has.

    `deformations` is `[deformation, unknown]`.
    """
    matrix = _products(deformations, unknowns.joints)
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


def _free_motion(deformations: sparse.csr_array, count: int) -> Floats | None:
    """One of the first `count` unknowns that deforms nothing, if there is any."""
    factor = factorise(sparse.csr_array(_products(deformations, count) + 1e-14 * sparse.eye_array(count)))
    if factor.U.diagonal().min() > 1e-11:
        return None
    motion: Floats = factor.solve(np.random.default_rng(0).normal(size=count))
    return motion


def check_mechanisms(unknowns: Unknowns, deformations: sparse.csr_array) -> None:
    _check_joints(unknowns, deformations)
    if unknowns.pins or any(not support.rotation for support in unknowns.model.supports.values()):
        _check_sway(unknowns, deformations)


def _check_sway(unknowns: Unknowns, deformations: sparse.csr_array) -> None:
    if (motion := _free_motion(deformations, unknowns.size)) is None:
        return
    floors = np.abs(motion[unknowns.joints :]).reshape(unknowns.model.storeys, -1).max(axis=1)
    raise refusal(
        "storey_is_mechanism",
        "storey {storey} is a mechanism: its pins let it sway without deforming anything. Brace it, or take away "
        "pins of its beams or its supports.",
        storey=int(np.argmax(floors > _MOVING * floors.max())) + 1,
    )


def _check_joints(unknowns: Unknowns, deformations: sparse.csr_array) -> None:
    """With the floors held still. The lowest joint that can move is named."""
    if (motion := _free_motion(deformations, unknowns.joints)) is None:
        return
    sizes = dict(zip(unknowns.own, np.abs(motion).tolist(), strict=False))
    least = _MOVING * max(sizes.values())
    joint, which = min((key for key in sizes if sizes[key] >= least), key=lambda key: (key[0].z, -sizes[key]))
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
