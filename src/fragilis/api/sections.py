"""Look into a building's concrete sections: moment-curvature and axial interaction."""

from pathlib import Path
from typing import Any

from fragilis.api.saving import Page
from fragilis.buildings import curvature
from fragilis.buildings.building import assemble_frame, read_frame
from fragilis.buildings.frame import Frame
from fragilis.buildings.mesh import mesh
from fragilis.buildings.reinforced import Concrete
from fragilis.errors import InputError, about, suggest
from fragilis.output import plain
from fragilis.report.sections import section_figures


def _bendings(frame: Frame, name: str, keys: Concrete, axial: float) -> list[dict[str, Any]]:
    ways = {"sagging": (0, 1), "hogging": (0, -1)}
    if keys.bars and not keys.flange:
        ways = {"along the depth": (0, 1)} | ({} if keys.diameter else {"along the width": (1, 1)})
    found = []
    for direction, (plane, sign) in ways.items():
        meshed = mesh(keys, frame.materials, (plane,))
        axials, moments = curvature.interaction(meshed, 0, sign)
        if not axials[0] < axial < axials[-1] or not (curve := curvature.curve(meshed, 0, axial, sign)):
            raise InputError(
                f"sections.{name}: it cannot bend under {axial:,.0f} kN. It carries from {axials[0]:,.0f} kN, "
                f"in tension, to its squash load of {axials[-1]:,.0f} kN."
            )
        names = "curvature", "moment", "yield_curvature", "nominal_moment", "ultimate_curvature", "ending"
        interaction = {"interaction": {"axial": axials, "moment": moments}}
        found.append({"direction": direction} | {key: getattr(curve, key) for key in names} | interaction)
    return found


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
    """
    path, page = Path(building), Page(plot, force)
    frame = read_frame(path)
    with about(path):
        if name is not None and name not in frame.sections:
            raise InputError(f"there is no section '{name}'. {suggest(name, frame.sections)}")
        usable = {n: s.over(frame.materials) for n, s in frame.sections.items() if isinstance(s, Concrete)}
        known = {n for n, materials in usable.items() if materials.concrete_strength and materials.steel_strength}
        chosen = {
            n: s for n, s in frame.sections.items() if isinstance(s, Concrete) and n in known and name in (None, n)
        }
        if not chosen:
            raise InputError("this needs a section that is given by its size, reinforcement and strengths.")
        members = [element.member for element in assemble_frame(frame).elements] if axial is None else []
        found = []
        for n, keys in chosen.items():
            load = max((m.axial for m in members if m.section == n), default=axial or 0.0)
            found.append({"name": n, "axial": load, "bending": _bendings(frame, n, keys, load)})
    figures = (
        figure for keys, entry in zip(chosen.values(), found, strict=True) for figure in section_figures(keys, entry)
    )
    files = page.draw(f"Sections of {frame.name or path.stem}", lambda: figures, [])
    return plain({"sections": found, "files": files, "warnings": []})
