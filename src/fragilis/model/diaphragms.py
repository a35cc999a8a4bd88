"""Floors are taken as rigid in plan. Say where their shape makes that doubtful.

The limit on openings, a third of the floor, is that of TBDY-2018's irregularity A2. That on necks is assumed.
"""

from collections import defaultdict
from collections.abc import Iterator

import shapely

from fragilis.core.errors import some
from fragilis.core.messages import decisive, message
from fragilis.model.structure import StructuralModel

MOST_OPEN = 1 / 3
NARROWEST_NECK = 0.35
"""Over the width of the floor at its widest."""
_WING = 0.15  # a part with less of the floor than this hardly loads its neck
_JOINED = 0.35  # m: slabs this near each other are one floor, with a beam between them


def _parts(shape: shapely.Geometry, neck: float, whole: float) -> list[shapely.Polygon]:
    """The large parts that are left when necks narrower than `neck` are cut."""
    cores = shapely.get_parts(shape.buffer(-neck / 2, join_style="mitre"))
    return [core for core in cores if core.buffer(neck / 2, join_style="mitre").area >= _WING * whole]


def _fault(slabs: list[shapely.Geometry]) -> tuple[str, tuple[float, ...]] | None:
    shape = shapely.union_all(slabs).buffer(_JOINED, join_style="mitre").buffer(-_JOINED, join_style="mitre")
    if not shape.area:
        return None
    if len(_parts(shape, 0.0, shape.area)) > 1:
        return "apart", ()
    gross = sum(shapely.Polygon(part.exterior).area for part in shapely.get_parts(shape))
    if (share := 1 - shape.area / gross) > MOST_OPEN:
        return "open", (round(share, 2),)
    widest = 2 * shapely.maximum_inscribed_circle(shape, 0.01).length
    # A floor passes an opening on both sides, so only the outer edge makes a neck.
    filled = shapely.union_all([shapely.Polygon(part.exterior) for part in shapely.get_parts(shape)])
    if len(parts := _parts(filled, NARROWEST_NECK * widest, shape.area)) > 1:
        return "neck", tuple(round(value, 1) for value in shapely.shortest_line(*parts[:2]).centroid.coords[0])
    return None


def diaphragm_warnings(model: StructuralModel) -> Iterator[str]:
    faults, known = defaultdict(list), dict[tuple[bytes, ...], tuple[str, tuple[float, ...]] | None]()
    for storey in range(1, model.storeys + 1) if not model.planar else ():
        slabs = [slab.shape for slab in model.slabs if slab.storey == storey]
        if (key := tuple(slab.wkb for slab in slabs)) not in known:
            known[key] = _fault(slabs)
        if fault := known[key]:
            faults[fault].append(str(storey))
    for (kind, values), storeys in faults.items():
        floors = some(storeys, 12)
        if kind == "apart":
            text = message(
                "these_floors_separate",
                "These floors are in separate parts, and the model moves each as one rigid body: {floors}.",
                floors=floors,
            )
        elif kind == "open":
            text = message(
                "openings_take_these",
                "Openings take {values:.0%} of these floors, which may not stay rigid in plan: {floors}.",
                values=values[0],
                floors=floors,
            )
        else:
            x, y = values
            text = message(
                "these_floors_narrow",
                "These floors have a narrow neck near ({x:g}, {y:g}), and may not stay rigid in plan: {floors}.",
                x=x,
                y=y,
                floors=floors,
            )
        yield decisive(f"diaphragm_{kind}", "{text}", text=text, floors=storeys)
