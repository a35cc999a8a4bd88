"""Look into a building's concrete sections: moment-curvature and axial interaction."""

from pathlib import Path
from typing import Any

from fragilis.api.saving import Page
from fragilis.assembly.building import assemble_frame, read_frame
from fragilis.buildings.keys.frame import FrameFile
from fragilis.buildings.keys.slips import naming_slips, unit_slips
from fragilis.components import concrete, curvature
from fragilis.components.mesh import mesh
from fragilis.core.errors import InputError, about, refusal, some, suggest
from fragilis.core.messages import caution, message, ordered
from fragilis.files.output import plain
from fragilis.model.sections.reinforced import Concrete
from fragilis.report.figures.sections import section_figures


def _bendings(frame: FrameFile, name: str, keys: Concrete, axial: float) -> list[dict[str, Any]]:
    found = []
    for direction, (plane, sign) in curvature.directions(keys).items():
        meshed = mesh(keys, frame.materials, (plane,))
        axials, moments = curvature.interaction(meshed, 0, sign)
        if not axials[0] < axial < axials[-1] or not (curve := curvature.curve(meshed, 0, axial, sign)):
            raise refusal(
                "sections_cannot_bend",
                "sections.{name}: it cannot bend under {axial:,.0f} kN. It carries from {axials:,.0f} kN, in "
                "tension, to its squash load of {axials2:,.0f} kN.",
                name=name,
                axial=axial,
                axials=axials[0],
                axials2=axials[-1],
            )
        names = "curvature", "moment", "yield_curvature", "nominal_moment", "ultimate_curvature", "ending"
        interaction = {"interaction": {"axial": axials, "moment": moments}}
        found.append({"direction": direction} | {key: getattr(curve, key) for key in names} | interaction)
    return found


def _gross(frame: FrameFile, keys: Concrete) -> dict[str, Any]:
    planes = (False,) if keys.flange else (False, True)
    inertias = [concrete.bending(keys, frame.materials, across).inertia for across in planes]
    return {"area": keys.area, "inertias": inertias, "principal_angle": keys.principal_angle}


def _chosen(frame: FrameFile, name: str | None) -> dict[str, Concrete]:
    if name is not None and name not in frame.sections:
        raise refusal(
            "no_section", "there is no section '{name}'. {hint}", name=name, hint=suggest(name, frame.sections)
        )
    chosen = {}
    for n, keys in frame.sections.items():
        if isinstance(keys, Concrete) and name in (None, n):
            materials = keys.over(frame.materials)
            if materials.concrete_strength and materials.steel_strength:
                chosen[n] = keys
    if not chosen:
        raise refusal(
            "needs_section_given", "this needs a section that is given by its size, reinforcement and strengths."
        )
    return chosen


def section(
    building: str | Path,
    name: str | None = None,
    *,
    axial: float | None = None,
    plot: str | Path | None = None,
    force: bool = False,
) -> dict[str, Any]:
    """Moment-curvature and axial interaction of one concrete section or of all, in kN, kN·m and 1/m.

    `axial` is the compression: by default, the most that gravity puts on a member with the section.
    Each section also has its gross `area` in m², its `inertias` in m⁴ in its principal planes, and the
    `principal_angle` of the first in degrees. An L bends in those planes, both ways.
    """
    path, page = Path(building), Page(plot, force)
    frame = read_frame(path)
    with naming_slips(frame, path), about(path):
        chosen = _chosen(frame, name)
        warnings: list[str] = list(unit_slips(frame))
        if unsized := [n for n, keys in chosen.items() if not keys.has_length]:
            text = message(
                "wall_curves_depend",
                "A wall's curves depend on its length. To see those of {unsized}, give a `depth` in m.",
                unsized=some(unsized),
            )
            if len(unsized) == len(chosen):
                raise InputError(text)
            warnings.append(caution("section_without_length", "{text}", text=text, sections=unsized))
            chosen = {n: keys for n, keys in chosen.items() if keys.has_length}
        members = [element.member for element in assemble_frame(frame).elements] if axial is None else []
        found = []
        for n, keys in chosen.items():
            load = max((m.axial for m in members if m.section == n), default=axial or 0.0)
            found.append({"name": n, "axial": load, "bending": _bendings(frame, n, keys, load)} | _gross(frame, keys))
    figures = (
        figure for keys, entry in zip(chosen.values(), found, strict=True) for figure in section_figures(keys, entry)
    )
    warnings = ordered(warnings)
    files = page.draw(f"Sections of {frame.name or path.stem}", lambda: figures, warnings)
    return plain({"sections": found, "files": files, "warnings": warnings})
