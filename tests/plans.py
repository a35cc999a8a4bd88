"""Small buildings off the grid that several tests share."""

import copy
import math

from frames import BEAM, COLUMN, INFILL

STEEL = {"model": "bilinear", "EA": 3e6, "EI": 3e4, "GJ": 4e3, "yield_moment": 150.0, "hardening": 0.03}
CORE = {"width": 0.2, "cover": 0.02, "web_bars": {"diameter": 10, "spacing": 0.2}}
CORE |= {"end_bars": {"count": 4, "diameter": 14}, "stirrups": {"diameter": 10, "spacing": 0.15}}

BOX = {
    "type": "frame",
    "storey_heights": [3.0, 3.0],
    "points": {"A": [0.0, 0.0], "B": [5.0, 0.0], "C": [5.0, 4.0], "D": [0.0, 4.0]},
    "floors": {"mass": 20.0},
    "columns": [{"at": ["A", "B", "C", "D"], "section": "steel"}],
    "beams": [{"path": ["A", "B", "C", "D", "A"], "section": "steel"}],
    "sections": {"steel": STEEL},
}

# A U-shaped core, an overhang, a beam on beams, turned and offset columns, an opening, and a ribbed slab.
HOUSE = {
    "type": "frame",
    "storey_heights": [3.2, 2.9],
    "points": {
        "A1": [0.0, 0.0], "B1": [4.2, 0.0], "C1": [8.3, 0.4], "A2": [0.0, 4.1], "B2": [4.2, 4.1], "C2": [8.0, 4.1],
        "u1": [4.2, 6.1], "u2": [6.4, 6.1], "u3": [6.4, 4.1], "m1": [2.0, 0.0], "m2": [2.0, 4.1],
        "o1": [0.0, -1.3], "o2": [4.2, -1.3],
    },
    "floors": {"dead_load": 5.5, "live_load": 2.0},
    "materials": {"concrete_strength": 20, "steel": "S420"},
    "columns": [
        {"at": ["A1", "B1"], "section": "column", "angle": 90.0, "name": ["S{storey}01", "S{storey}02"]},
        {"at": ["A2", "C2"], "section": "column"},
        {"at": "C1", "section": "column", "angle": 20.0, "offset": [-0.1, 0.05]},
    ],
    "walls": [{"path": ["B2", "u1", "u2", "u3"], "section": "core", "name": "P1"}],
    "beams": [
        {"path": ["A1", "B1", "C1", "C2", "A2", "A1"], "section": "beam"},
        {"path": ["B1", "B2"], "section": "beam"},
        {"path": ["m1", "m2"], "section": "beam", "name": "K{storey}50"},
        {"path": ["A1", "o1", "o2", "B1"], "section": "beam"},
    ],
    "slabs": [
        {"outline": ["o1", "o2", "B1", "B2", "A2"]},
        {"outline": ["B1", "C1", "C2", "B2"], "kind": "ribbed", "ribs": 90.0, "openings": [[[5.0, 1.0], [6.0, 1.0], [6.0, 2.0], [5.0, 2.0]]]},
    ],
    "loads": [{"path": ["o1", "o2"], "line": 5.0}, {"at": "m1", "force": 12.0}],
    "sections": {"column": COLUMN, "beam": BEAM, "core": CORE},
    "analysis": {"rigid_ends": True},
}  # fmt: skip
FILLED = HOUSE | {"infills": [INFILL | {"path": ["A2", "A1"], "unit_weight": 8.0}]}


def turned(place, degrees, shift=(0.0, 0.0)):
    c, s = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
    return [c * place[0] - s * place[1] + shift[0], s * place[0] + c * place[1] + shift[1]]


def moved(keys, degrees, shift):
    """The same building, turned about the origin and then shifted."""
    keys = copy.deepcopy(keys)
    keys["points"] = {name: turned(place, degrees, shift) for name, place in keys["points"].items()}
    for column in keys["columns"]:
        column["angle"] = (column.get("angle", 0.0) + degrees) % 360
        column["offset"] = turned(column.get("offset", (0, 0)), degrees)
    for slab in keys.get("slabs", ()):
        slab["openings"] = [[turned(place, degrees, shift) for place in ring] for ring in slab.get("openings", ())]
        if "ribs" in slab:
            slab["ribs"] = (slab["ribs"] + degrees) % 360
    return keys
