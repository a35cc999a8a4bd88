"""A frame's viscous dampers: where they may stand, and their coefficients, given or sized for a target damping."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from fragilis.assembly.effective_damping import Sway
from fragilis.buildings.keys.dampers import Dampers
from fragilis.core.errors import refusal
from fragilis.core.messages import caution
from fragilis.engine.dampers.linkage import Law
from fragilis.model.panels import DamperPlace
from fragilis.model.structure import StructuralModel

MAX_DAMPERS = 500
DESIGN_DRIFT: float = Dampers.model_fields["design_drift"].default
_FIRST, _STRIDE, _LAST = 1e-3, 2.0, 1e8  # the coefficients that sizing tries
_MOST_USUAL = 0.35


@dataclass(frozen=True)
class Damper:
    place: DamperPlace
    entry: Dampers
    law: Law

    @property
    def name(self) -> str:
        return self.place.name

    @property
    def storey(self) -> int:
        return self.place.storey

    @property
    def axis(self) -> int:
        return self.place.axis


def check_dampers(model: StructuralModel, entries: Sequence[Dampers]) -> None:
    if len(model.dampers) > MAX_DAMPERS:
        raise refusal(
            "too_many_dampers",
            "dampers: there are {count:,}, and the limit is {limit}.",
            count=len(model.dampers),
            limit=MAX_DAMPERS,
        )
    if entries and not model.dampers and not any(entry.absent for entry in entries):
        raise refusal("no_dampers_placed", "dampers: no bay has one. A damper needs a floor above it and below it.")
    for axis, direction in enumerate(model.directions):
        own = (entries[damper.entry] for damper in model.dampers if damper.axis == axis)
        sized = (entry for entry in own if entry.target_damping)
        if len({(entry.target_damping, entry.design_drift) for entry in sized}) > 1:
            raise refusal(
                "damping_targets_differ",
                "dampers: those along {direction} are sized together. Give them one `target_damping` and one "
                "`design_drift`, or give some a `coefficient`.",
                direction=direction,
            )


def _sized(dampers: Sequence[Damper], axis: int) -> Dampers | None:
    return next((d.entry for d in dampers if d.axis == axis and d.entry.target_damping), None)


def design_drift(dampers: Sequence[Damper], axis: int) -> float:
    """The drift ratio at which the damping along an axis is stated."""
    return entry.design_drift if (entry := _sized(dampers, axis)) else DESIGN_DRIFT


def damping_ratio(dampers: Sequence[Damper], sway: Sway, axis: int) -> float:
    """Of the sway along an axis, the frame's own included."""
    return sway.cycle([damper.law for damper in dampers], axis, design_drift(dampers, axis)).ratio


def _size(dampers: list[Damper], sway: Sway, axis: int, target: float) -> list[Damper]:
    """The least coefficient that gives the target. Past some size a damper locks, and damps less."""

    def having(coefficient: float) -> list[Damper]:
        return [
            replace(d, law=replace(d.law, coefficient=coefficient)) if d.axis == axis and d.entry.target_damping else d
            for d in dampers
        ]

    def ratio(coefficient: float) -> float:
        return damping_ratio(having(coefficient), sway, axis)

    low, least = _FIRST, ratio(_FIRST)
    if least >= target - 1e-4:
        raise refusal(
            "damping_target_too_low",
            "dampers: target_damping: the sway along {direction} has {ratio:.1%} without them. The target is the "
            "total, so give more than {target:g}.",
            direction="xy"[axis],
            ratio=least,
            target=target,
        )
    most, stride = least, _STRIDE**4
    while (reached := ratio(low * stride)) < target:
        low, most = low * stride, max(most, reached)
        if reached > least + 1e-3:
            stride = _STRIDE if reached < least + 0.01 else _STRIDE**0.25
        if low > _LAST or reached - least < 0.5 * (most - least) - 1e-3:
            raise refusal(
                "damping_target_too_high",
                "dampers: target_damping: these dampers give at most {ratio:.1%} along {direction}, not "
                "{target:.1%}: larger ones lock, and the frame or their braces deform instead. Use more bays "
                "or storeys, stiffer braces, or a lower target.",
                ratio=most,
                direction="xy"[axis],
                target=target,
            )
    while stride > 1 + 1e-5:
        stride = math.sqrt(stride)
        low *= stride if ratio(low * stride) < target else 1.0
    return having(float(f"{low:.4g}"))


def _warnings(model: StructuralModel, dampers: Sequence[Damper], sway: Sway) -> Iterator[str]:
    infills = {(infill.storey, frozenset(joint.point for joint in infill.feet)) for infill in model.infills}
    if filled := [d for d in dampers if (d.storey, frozenset((d.place.foot.point, d.place.head.point))) in infills]:
        yield caution(
            "infill_beside_damper",
            "dampers: the infill stays beside {member}. If it is taken out, give it absent = true.",
            member=filled[0].name,
        )
    for axis, direction in enumerate(model.directions):
        if not any(damper.axis == axis for damper in dampers):
            yield caution(
                "direction_without_dampers", "dampers: there are none along {direction}.", direction=direction
            )
            continue
        cycle = sway.cycle([damper.law for damper in dampers], axis, design_drift(dampers, axis))
        if not _sized(dampers, axis) and not sway.own_ratio(axis) + 0.005 < cycle.ratio < _MOST_USUAL:
            yield (
                caution(
                    "unusual_added_damping",
                    "dampers: with them the sway along {direction} has {ratio:.1%} damping, where 10 to 30% is "
                    "usual. Check that `coefficient` is in kN·(s/m)^exponent, and `brace_stiffness` in kN/m.",
                    direction=direction,
                    ratio=cycle.ratio,
                )
            )
        elif abs((decay := sway.decay(cycle)) / cycle.ratio - 1) > 0.1:
            yield (
                caution(
                    "decay_unlike_energy_ratio",
                    "dampers: FEMA 273's energy ratio along {direction} is {ratio:.1%}, but free vibration decays "
                    "at {decay:.1%}, since they change the shape of the sway. Response histories include this.",
                    direction=direction,
                    ratio=cycle.ratio,
                    decay=decay,
                )
            )


def fit_dampers(model: StructuralModel, entries: Sequence[Dampers], sway: Sway) -> tuple[tuple[Damper, ...], list[str]]:
    """The dampers in the order of the structure's diagonals, and what is doubtful in them."""
    dampers = []
    for place in model.dampers:
        entry = entries[place.entry]
        law = Law(entry.coefficient or _FIRST, entry.exponent, entry.brace_stiffness or math.inf)
        dampers.append(Damper(place, entry, law))
    targets = [(axis, sized.target_damping or 0.0) for axis in (0, 1) if (sized := _sized(dampers, axis))]
    for axis, target in targets * len(targets):  # where floors twist, each direction's dampers help the other's
        dampers = _size(dampers, sway, axis, target)
    return tuple(dampers), list(_warnings(model, dampers, sway))
