"""What a study takes for granted, as whole sentences for its report and its results."""

from collections.abc import Iterator

from fragilis.analysis.damage import TITLES
from fragilis.assembly.building import FrameBuilding
from fragilis.core.messages import message
from fragilis.core.words import percent, rounded
from fragilis.model.joints import Support
from fragilis.study.findings import Findings
from fragilis.study.inputs import PreparedStudy
from fragilis.study.tally import ended

_MAY_GOVERN = message("where_one_these", "Where one of these governs, the real risk can be much higher.")
OF_MASONRY = (
    message(
        "plane_wall_deforms",
        "In its plane a wall deforms in shear alone, between rigid floors on a fixed base. It cracks at 1 / 1.4 of "
        "its strength, and past that strength softens to nothing (Ceran, 2010). It unloads to the origin.",
    ),
    message(
        "out_plane_wall",
        "Out of its plane a wall spans from floor to floor, without tensile strength and without help from the "
        "walls that cross it.",
    ),
    message(
        "not_modelled_rocking",
        "Not modelled: rocking and sliding of piers, spandrels, gables, corners that split, flexible floors, "
        "neighbours, the soil, vertical shaking, and damage in one plane weakening the other. {may_govern}",
        may_govern=_MAY_GOVERN,
    ),
)
_COMPONENTS = {"geometric_mean": "the geometric mean of its components", "larger": "that of its larger component"}


def _of_frame(building: FrameBuilding) -> Iterator[str]:
    keys, panels = building.frame.analysis, building.assembly.panels
    between = "the joints' faces" if keys.rigid_ends else "joint centres"
    yield message(
        "members_elastic_between", "Members are elastic between {between}, with a hinge at each end.", between=between
    )
    model = building.structural_model
    if all(support == Support() for support in model.supports.values()):
        yield message("floors_rigid_plan", "Floors are rigid in plan and bases are fixed.")
    else:
        yield message(
            "floors_rigid_plan_footings",
            "Floors are rigid in plan. Footings are fixed, pinned or on elastic springs as given, and never lift.",
        )
    if model.rigid_basement:
        yield message("basement_floors_move", "The basement's floors move with the ground.")
    p_delta = (
        message("included_under_gravity", "P-Δ is included, under the gravity axial loads.")
        if keys.p_delta
        else "P-Δ is left out."
    )
    gravity = (
        message("gravity_given_loads", "Gravity is the given loads alone.")
        if keys.gravity_on == "loads"
        else message("gravity_acts", "Gravity acts on the {gravity_on}.", gravity_on=keys.gravity_on)
    )
    yield f"{p_delta} {gravity}"
    infills = "infills that fall out of their plane or shear their columns" if panels else "infill walls"
    omitted = ["shear failure"] * (not keys.shear_failure) + ["joints", "lap splices", "buckling of bars", infills]
    yield message(
        "not_modelled_soil",
        "Not modelled: {omitted}, the soil, and vertical shaking. {may_govern}",
        omitted=", ".join(omitted),
        may_govern=_MAY_GOVERN,
    )
    if building.model.structure.shears:
        yield (
            message(
                "concrete_columns_fail",
                "Concrete columns fail in shear after Sezen and Moehle (2004), under their gravity load, and are "
                "lost after Elwood and Moehle (2005).",
            )
        )
    if panels:
        yield message("infills_diagonal_struts", "Infills are diagonal struts after FEMA 356.")
    yield from _of_hinges(building)


def _of_hinges(building: FrameBuilding) -> Iterator[str]:
    lumped = [plane for plane in building.planes if plane.law]
    if len(lumped) < len(building.planes):
        yield (
            message(
                "fibre_hinges_concrete",
                "Fibre hinges have the concrete of Mander and others (1988) and the steel of Menegotto and Pinto "
                "(1973). Beams lengthen freely.",
            )
        )
    if lumped:
        yield message(
            "strength_hinge_without",
            "The strength of a hinge without fibres does not change with the axial force during shaking.",
        )
    if lumped and len(building.directions) > 1:
        yield (
            message(
                "without_fibres_column",
                "Without fibres, a column's two directions of bending do not weaken each other, which overstates "
                "its strength under diagonal shaking.",
            )
        )
    if any(plane.section for plane in lumped):
        yield (
            message(
                "concrete_sections_without",
                "For concrete sections without fibres, yield moments follow Panagiotakos and Fardis (2001); "
                "stiffness, rotation capacities and deterioration follow Haselton and others (2008). A "
                "peak-oriented hinge is that of Ibarra, Medina and Krawinkler (2005).",
            )
        )


def _of_analyses(findings: Findings) -> Iterator[str]:
    building = findings.study.building
    ratio = f"{100 * building.damping_ratio:.3g}%"
    if not isinstance(building, FrameBuilding):
        yield message(
            "damping_first_mode",
            "Damping is {ratio} in the first mode. A wall's viscosity doubles from its first crack to its peak.",
            ratio=ratio,
        )
    elif building.frame.analysis.damping.type == "modal":
        yield message("damping_every_mode", "Damping is {ratio} in every mode.", ratio=ratio)
    else:
        periods = " and ".join(map(rounded, building.rayleigh_periods))
        yield message(
            "damping_rayleigh_none",
            "Damping is {ratio} at {periods} s (Rayleigh), with none on hinge rotation.",
            ratio=ratio,
            periods=periods,
        )
    if (steps := findings.analyses["time_step"]).size:
        said = message(
            "time_steps",
            "Time steps are {value} s.",
            value="–".join(dict.fromkeys(rounded(float(s)) for s in (steps.min(), steps.max()))),
        )
        if (imbalances := ended(findings.analyses, "finished")["energy_imbalance"]).size:
            said += message(
                "worst_energy_imbalance",
                " The worst energy imbalance of a finished analysis is {imbalances}.",
                imbalances=percent(float(imbalances.max())),
            )
        yield said


def _of_damage(study: PreparedStudy) -> Iterator[str]:
    keys, building = study.keys.damage, study.building
    if len(building.directions) > 1 and keys.kind.endswith("drift"):
        yield message(
            "measure_damage_either",
            "The measure of damage: {titles} in either direction, at the centres of mass.",
            titles=TITLES[keys.kind],
        )
    else:
        yield message("measure_damage", "The measure of damage: {titles}.", titles=TITLES[keys.kind])
    if isinstance(keys.limits, str):
        yield message(
            "limits_damage_those", "The limits of damage are those of the preset “{limits}”.", limits=keys.limits
        )
    drift, loss = f"{100 * keys.collapse_drift:g}%", f"{100 * keys.collapse_loss:g}%"
    if not isinstance(building, FrameBuilding):
        said = message(
            "collapse_storey_drift",
            "Collapse is a storey drift of {drift}, or the loss of {loss} of a storey's wall area in one direction.",
            drift=drift,
            loss=loss,
        )
    elif building.model.lost_rows.size:
        said = message(
            "collapse_storey_drift_loss",
            "Collapse is a storey drift of {drift}, or the loss of the columns under {loss} of a storey's load.",
            drift=drift,
            loss=loss,
        )
    else:
        said = message("collapse_storey_drift_2", "Collapse is a storey drift of {drift}.", drift=drift)
    yield message("passes_every_other", "{said} It passes every other state.", said=said)


def _of_statistics(findings: Findings) -> Iterator[str]:
    study = findings.study
    yield message(
        "analyses_scale_records",
        "The analyses scale records in amplitude alone, with no correction for spectral shape.",
    )
    if len(study.building.directions) > 1:
        component = str(study.measure.component)
        yield message(
            "pair_one_factor",
            "A pair has one factor, and its intensity is {get}.",
            get=_COMPONENTS.get(component, component),
        )
    yield from (branch.method.words for branch in findings.branches.values())
    limited = "records and buildings" if study.sample else "records"
    if study.keys.uncertainty.beta:
        yield message(
            "intervals_cover_limited",
            "Intervals cover the limited number of {limited} alone. The added dispersion is taken as known.",
            limited=limited,
        )
    else:
        unsure = "the model" if study.sample else "the model and the materials"
        yield (
            message(
                "intervals_cover_limited_number",
                "Intervals cover the limited number of {limited} alone. They leave out uncertainty in {unsure}, "
                "which is often as large, and which raises the mean risk.",
                limited=limited,
                unsure=unsure,
            )
        )
    if study.hazard:
        yield (
            message(
                "earthquakes_come_poisson_process",
                "Earthquakes come as a Poisson process, and each meets an undamaged building. Uncertainty in the "
                "hazard is left out.",
            )
        )
    if findings.losses and any(own.gaps for own in (findings, *findings.options)):
        yield (
            message(
                "state_without_curve",
                "A state without a curve lies between its neighbours' curves, and between the intensities at which "
                "the records fell short of it and reached it. Demands are joined by straight lines, which below "
                "the lowest intensity start at the origin. Above the highest, the state is taken at its upper "
                "bound.",
            )
        )


def assumptions(findings: Findings) -> list[str]:
    building = findings.study.building
    model = _of_frame(building) if isinstance(building, FrameBuilding) else OF_MASONRY
    return [*model, *_of_analyses(findings), *_of_damage(findings.study), *_of_statistics(findings)]
