"""What a study takes for granted, as whole sentences for its report and its results."""

from collections.abc import Iterator

from fragilis.analysis.damage import TITLES
from fragilis.assembly.building import FrameBuilding
from fragilis.core.words import percent, rounded
from fragilis.model.joints import Support
from fragilis.study.findings import Findings
from fragilis.study.inputs import PreparedStudy
from fragilis.study.tally import ended

_MAY_GOVERN = "Where one of these governs, the real risk can be much higher."
OF_MASONRY = (
    "In its plane a wall deforms in shear alone, between rigid floors on a fixed base. It cracks at 1 / 1.4 of its "
    "strength, and past that strength softens to nothing (Ceran, 2010). It unloads to the origin.",
    "Out of its plane a wall spans from floor to floor, without tensile strength and without help from the walls that "
    "cross it.",
    "Not modelled: rocking and sliding of piers, spandrels, gables, corners that split, flexible floors, neighbours, "
    f"the soil, vertical shaking, and damage in one plane weakening the other. {_MAY_GOVERN}",
)
_COMPONENTS = {"geometric_mean": "the geometric mean of its components", "larger": "that of its larger component"}


def _of_frame(building: FrameBuilding) -> Iterator[str]:
    keys, panels = building.frame.analysis, building.assembly.panels
    between = "the joints' faces" if keys.rigid_ends else "joint centres"
    yield f"Members are elastic between {between}, with a hinge at each end."
    model = building.structural_model
    if all(support == Support() for support in model.supports.values()):
        yield "Floors are rigid in plan and bases are fixed."
    else:
        yield "Floors are rigid in plan. Footings are fixed, pinned or on elastic springs as given, and never lift."
    if model.rigid_basement:
        yield "The basement's floors move with the ground."
    p_delta = "P-Δ is included, under the gravity axial loads." if keys.p_delta else "P-Δ is left out."
    gravity = (
        "Gravity is the given loads alone." if keys.gravity_on == "loads" else f"Gravity acts on the {keys.gravity_on}."
    )
    yield f"{p_delta} {gravity}"
    infills = "infills that fall out of their plane or shear their columns" if panels else "infill walls"
    omitted = ["shear failure"] * (not keys.shear_failure) + ["joints", "lap splices", "buckling of bars", infills]
    yield f"Not modelled: {', '.join(omitted)}, the soil, and vertical shaking. {_MAY_GOVERN}"
    if building.model.structure.shears:
        yield (
            "Concrete columns fail in shear after Sezen and Moehle (2004), under their gravity load, and are lost "
            "after Elwood and Moehle (2005)."
        )
    if panels:
        yield "Infills are diagonal struts after FEMA 356."
    yield from _of_hinges(building)


def _of_hinges(building: FrameBuilding) -> Iterator[str]:
    lumped = [plane for plane in building.planes if plane.law]
    if len(lumped) < len(building.planes):
        yield (
            "Fibre hinges have the concrete of Mander and others (1988) and the steel of Menegotto and Pinto (1973). "
            "Beams lengthen freely."
        )
    if lumped:
        yield "The strength of a hinge without fibres does not change with the axial force during shaking."
    if lumped and len(building.directions) > 1:
        yield (
            "Without fibres, a column's two directions of bending do not weaken each other, which overstates its "
            "strength under diagonal shaking."
        )
    if any(plane.section for plane in lumped):
        yield (
            "For concrete sections without fibres, yield moments follow Panagiotakos and Fardis (2001); stiffness, "
            "rotation capacities and deterioration follow Haselton and others (2008). A peak-oriented hinge is that "
            "of Ibarra, Medina and Krawinkler (2005)."
        )


def _of_analyses(findings: Findings) -> Iterator[str]:
    building = findings.study.building
    ratio = f"{100 * building.damping_ratio:.3g}%"
    if not isinstance(building, FrameBuilding):
        yield f"Damping is {ratio} in the first mode. A wall's viscosity doubles from its first crack to its peak."
    elif building.frame.analysis.damping.type == "modal":
        yield f"Damping is {ratio} in every mode."
    else:
        periods = " and ".join(map(rounded, building.rayleigh_periods))
        yield f"Damping is {ratio} at {periods} s (Rayleigh), with none on hinge rotation."
    if (steps := findings.analyses["time_step"]).size:
        said = f"Time steps are {'–'.join(dict.fromkeys(rounded(float(s)) for s in (steps.min(), steps.max())))} s."
        if (imbalances := ended(findings.analyses, "finished")["energy_imbalance"]).size:
            said += f" The worst energy imbalance of a finished analysis is {percent(float(imbalances.max()))}."
        yield said


def _of_damage(study: PreparedStudy) -> Iterator[str]:
    keys, building = study.keys.damage, study.building
    if len(building.directions) > 1 and keys.kind.endswith("drift"):
        yield f"The measure of damage: {TITLES[keys.kind]} in either direction, at the centres of mass."
    else:
        yield f"The measure of damage: {TITLES[keys.kind]}."
    if isinstance(keys.limits, str):
        yield f"The limits of damage are those of the preset “{keys.limits}”."
    drift, loss = f"{100 * keys.collapse_drift:g}%", f"{100 * keys.collapse_loss:g}%"
    if not isinstance(building, FrameBuilding):
        said = f"Collapse is a storey drift of {drift}, or the loss of {loss} of a storey's wall area in one direction."
    elif building.model.lost_rows.size:
        said = f"Collapse is a storey drift of {drift}, or the loss of the columns under {loss} of a storey's load."
    else:
        said = f"Collapse is a storey drift of {drift}."
    yield f"{said} It passes every other state."


def _of_statistics(findings: Findings) -> Iterator[str]:
    study = findings.study
    yield "The analyses scale records in amplitude alone, with no correction for spectral shape."
    if len(study.building.directions) > 1:
        component = str(study.measure.component)
        yield f"A pair has one factor, and its intensity is {_COMPONENTS.get(component, component)}."
    yield from (branch.method.words for branch in findings.branches.values())
    limited = "records and buildings" if study.sample else "records"
    if study.keys.uncertainty.beta:
        yield f"Intervals cover the limited number of {limited} alone. The added dispersion is taken as known."
    else:
        unsure = "the model" if study.sample else "the model and the materials"
        yield (
            f"Intervals cover the limited number of {limited} alone. They leave out uncertainty in {unsure}, which is "
            "often as large, and which raises the mean risk."
        )
    if study.hazard:
        yield (
            "Earthquakes come as a Poisson process, and each meets an undamaged building. Uncertainty in the hazard "
            "is left out."
        )
    if findings.losses and any(own.gaps for own in (findings, *findings.options)):
        yield (
            "A state without a curve lies between its neighbours' curves, and between the intensities at which the "
            "records fell short of it and reached it. Demands are joined by straight lines, which below the lowest "
            "intensity start at the origin. Above the highest, the state is taken at its upper bound."
        )


def assumptions(findings: Findings) -> list[str]:
    building = findings.study.building
    model = _of_frame(building) if isinstance(building, FrameBuilding) else OF_MASONRY
    return [*model, *_of_analyses(findings), *_of_damage(findings.study), *_of_statistics(findings)]
