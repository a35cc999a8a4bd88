"""Floors are taken as rigid in plan. Say where their shape makes that doubtful.

The limit on openings, a third of the floor, is that of TBDY-2018's irregularity A2. That on necks is assumed.
"""

from collections import defaultdict
from collections.abc import Iterator

import shapely

from fragilis.core.errors import some
from fragilis.core.messages import Message, decisive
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


def _warning(shape: shapely.Geometry, floors: str) -> Message | None:
    if len(_parts(shape, 0.0, shape.area)) > 1:
        return decisive(
            "diaphragm_apart",
            "These floors are in separate parts, and the model moves each as one rigid body: {floors}.",
            floors=floors,
        )
    # A floor passes an opening on both sides, so only the outer edge makes a neck.
    filled = shapely.union_all([shapely.Polygon(part.exterior) for part in shapely.get_parts(shape)])
    if (share := 1 - shape.area / filled.area) > MOST_OPEN:
        return decisive(
            "diaphragm_open",
            "Openings take {share:.0%} of these floors, which may not stay rigid in plan: {floors}.",
            share=share,
            floors=floors,
        )
    widest = 2 * shapely.maximum_inscribed_circle(shape, 0.01).length
    if len(parts := _parts(filled, NARROWEST_NECK * widest, shape.area)) > 1:
        x, y = shapely.shortest_line(*parts[:2]).centroid.coords[0]
        return decisive(
            "diaphragm_neck",
            "These floors have a narrow neck near ({x:g}, {y:g}), and may not stay rigid in plan: {floors}.",
            x=round(x, 1),
            y=round(y, 1),
            floors=floors,
        )
    return None


def diaphragm_warnings(model: StructuralModel) -> Iterator[str]:
    """One for all the floors of a shape."""
    if model.planar:
        return
    alike: dict[shapely.Geometry, list[str]] = defaultdict(list)
    for storey in range(1, model.storeys + 1):
        whole = shapely.union_all([slab.shape for slab in model.slabs if slab.storey == storey])
        alike[whole.simplify(0).normalize()].append(str(storey))
    for whole, storeys in alike.items():
        shape = whole.buffer(_JOINED, join_style="mitre").buffer(-_JOINED, join_style="mitre")
        if shape.area and (warning := _warning(shape, some(storeys, 12))):
            yield warning
