"""Look into a building's model: its drawing and its OpenSeesPy script."""

from pathlib import Path
from typing import Any

from fragilis.analysis.pushover import lateral_loads
from fragilis.api.saving import OutputFile, Page
from fragilis.assembly.building import build, read_building, read_keys
from fragilis.assembly.masonry import build_masonry
from fragilis.assembly.opensees.script import differences, script
from fragilis.buildings.frames.layout import Layout
from fragilis.buildings.frames.modelling import unloaded_model
from fragilis.buildings.masonry.keys import MasonryFile
from fragilis.core.errors import InputError, about
from fragilis.core.messages import message
from fragilis.files.output import plain
from fragilis.report.figures.drawings import drawings
from fragilis.report.figures.masonry_plans import plans


def draw(building: str | Path, out: str | Path, *, force: bool = False) -> dict[str, Any]:
    """Draw plans and elevations in the page `out`. A frame that cannot stand is drawn too, with a warning."""
    path, page = Path(building), Page(out, force, "out")
    frame = read_keys(path)
    if isinstance(frame, MasonryFile):
        built = build_masonry(frame, path)
        files = page.draw(built.name, lambda: plans(built.plan), built.warnings)
        return plain({"files": files, "warnings": built.warnings})
    with about(path):
        model = unloaded_model(Layout(frame))
    try:
        analysed = build(frame, path)
        model, warnings = analysed.structural_model, list(analysed.warnings)
    except InputError as error:
        warnings = [message("frame_cannot_analysed", "This frame cannot be analysed. {error}", error=error)]
    files = page.draw(frame.name or path.stem, lambda: drawings(model), warnings)
    return plain({"files": files, "warnings": warnings})


def export(building: str | Path, out: str | Path, *, force: bool = False) -> dict[str, Any]:
    """Write the model as a standalone OpenSeesPy script. `differences` are what it does not carry over exactly."""
    file = OutputFile("out", out, {".py": "a Python script"}, force)
    built = read_building(building)
    loads = {name: lateral_loads(built, "first-mode", a).tolist() for a, name in enumerate(built.frame.directions)}
    files = file.write(lambda: script(built, loads))
    return plain({"files": files, "differences": list(differences(built)), "warnings": built.warnings})
