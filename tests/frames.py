"""Sections and small concrete frames that several tests share."""

from helpers import write

from fragilis.files.toml_text import toml_text

COLUMN = {"model": "fibre", "width": 0.3, "depth": 0.45, "cover": 0.03, "bars": {"count": 8, "diameter": 18}}
COLUMN["stirrups"] = {"diameter": 10, "spacing": 0.1, "legs": 3}
ROUND = {"model": "fibre", "diameter": 0.5, "cover": 0.03, "bars": {"count": 10, "diameter": 18}}
ROUND["stirrups"] = {"diameter": 10, "spacing": 0.1}
BEAM = {"model": "fibre", "width": 0.25, "depth": 0.5, "cover": 0.03, "stirrups": {"diameter": 8, "spacing": 0.1}}
BEAM |= {"top_bars": {"count": 4, "diameter": 16}, "bottom_bars": {"count": 3, "diameter": 14}}
TEE = BEAM | {"flange": {"width": 0.8, "thickness": 0.12, "bars": {"count": 4, "diameter": 8}}}
WALL = {"model": "fibre", "width": 0.2, "depth": 3.0, "cover": 0.02, "bars": {"count": 24, "diameter": 10}}
WALL |= {"end_bars": {"count": 6, "diameter": 16}, "stirrups": {"diameter": 10, "spacing": 0.15}}
SPARSE = {"diameter": 6, "spacing": 0.3, "hook": 90, "steel_strength": 220}
INFILL = {"thickness": 0.19, "strength": 1.5}

PLANAR = {
    "type": "frame",
    "storey_heights": [3.0, 3.0],
    "bays_x": [4.0, 3.0, 4.0],
    "floors": {"dead_load": 6.0, "live_load": 2.0, "tributary_width": 4.0},
    "materials": {"concrete_strength": 20, "steel": "S420"},
    "columns": [{"section": "column"}],
    "beams": [{"section": "beam"}],
    "sections": {"column": COLUMN, "beam": BEAM},
}
SPACE = PLANAR | {"bays_x": [5.0, 4.0], "bays_y": [5.0]}
SPACE["floors"] = {"dead_load": 9.0, "live_load": 2.0, "mass_offset": [0.4, 0.2]}
MIXED = PLANAR | {
    "storey_heights": [3.5, 3.0, 3.0],
    "bays_y": [4.0, 4.0],
    "floors": {"dead_load": 6.0, "live_load": 2.0},
    "analysis": {"rigid_ends": True},
    "columns": [
        {"section": "column"},
        {"section": "column", "lines_x": [1, 4], "rotated": True},
        {"section": "round", "lines_x": [2, 3], "lines_y": 2},
    ],
    "beams": [{"section": "beam"}, {"absent": True, "along": "x", "lines": 2, "bays": 2}],
    "walls": [{"section": "wall", "along": "x", "bays": 2, "lines": 1}],
    "infills": [INFILL | {"storeys": [2, 3], "along": "y", "lines": [1, 4]}],
    "setbacks": [{"storeys": 3, "bays_x": 3}],
    "sections": {"column": COLUMN, "round": ROUND, "beam": TEE, "wall": WALL},
}


def saved(folder, keys, **changes):
    return write(folder / "frame.toml", toml_text(keys | changes, []))
