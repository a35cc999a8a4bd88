"""The infills, braces and dampers that a layout's entries make."""

from collections.abc import Iterator
from typing import Any

from fragilis.buildings.frames.layout import Item, Storey, brace_ends
from fragilis.buildings.frames.marks import lettered
from fragilis.buildings.frames.site import Site
from fragilis.buildings.keys.placement import Infills
from fragilis.core.errors import refusal
from fragilis.model.joints import Joint
from fragilis.model.panels import Brace, DamperPlace, Infill

_LEAST_GAP = 0.1  # m: an infill that comes this near its beam bears on it
_ONE_HEIGHT = 0.25  # m: infills whose tops are this close load a column at one joint


def _top_of(site: Site, item: Item[Infills], storey: Storey) -> float | None:
    """The height of a low panel's top; None for a panel that reaches its beam."""
    if not item.entry.height:
        return None

    def half_depth(own: Storey) -> float:
        beams = (beam.entry.section or "" for key, beam in own.beams.items() if key & item.key)
        return max((site.frame.sections[name].depth or 0.0 for name in beams), default=0.0) / 2

    n = storey.number
    top = site.levels[n - 1] + (half_depth(site.layout.storeys[n - 2]) if n > 1 else 0.0) + item.entry.height
    return top if top < site.levels[n] - half_depth(storey) - _LEAST_GAP else None


def infill_panels(site: Site, storey: Storey) -> Iterator[Infill]:
    """A panel with no column at either side has no frame to wedge it in, and is no part of the model."""
    n, places = storey.number, site.points.places
    for item in storey.infills.values():
        named, entry, top = site.named("infill", n, item.points), item.entry, _top_of(site, item, storey)
        columns = [point for point in item.points if frozenset([point]) in storey.columns]
        ground = max(site.footings.height(point) for point in item.points)
        if not columns or ground > (top or site.levels[n]) - _ONE_HEIGHT:
            continue
        for level, side in ((n - 1, "under"), (n, "above")) if item.by_name else ():
            loose = [p for p in item.points if level and p not in site.met[level - 1] and p not in columns]
            if loose and not (top and level == n):
                x, y = places[loose[0]]
                raise refusal(
                    "infills_leads_nowhere",
                    "infills: {named} leads nowhere: no column or beam ends {side} it at {loose} ({x:.6g}, "
                    "{y:.6g}). End it at a joint, or give the entry other `storeys`.",
                    named=named[1],
                    side=side,
                    loose=loose[0],
                    x=x,
                    y=y,
                )
        heads = []
        for point in columns if top else ():
            cuts = site.cuts[point, n]
            z = next((z for z in cuts if abs(z - (top or 0)) < _ONE_HEIGHT), top or 0)
            cuts += [z] * (z not in cuts)
            heads.append(site.cut(point, n, z))
        feet = site.foot(item.points[0], n), site.foot(item.points[1], n)
        assert entry.thickness and entry.strength  # the file's checks see to these
        yield Infill(
            *named,
            feet=feet,
            heads=tuple(heads or (site.joint(point, n) for point in item.points)),
            low=bool(top),
            thickness=entry.thickness,
            strength=entry.strength,
            shear_strength=entry.shear_strength,
            modulus=entry.modulus,
            openings=entry.openings,
            drifts=(entry.drifts[0], entry.drifts[1]),
            residual_ratio=entry.residual_ratio,
        )


def _diagonals(site: Site, kind: str, item: Item[Any], storey: int) -> Iterator[tuple[str, str, int, Joint, Joint]]:
    ends = brace_ends(item)
    for n, (foot, head) in enumerate(() if site.buried(item.points, storey) else ends):
        mark, name, _ = site.named(kind, storey, item.points)
        if len(ends) > 1:
            mark = lettered(mark, n)
            name = site.marks.name(kind, storey, (foot, head), mark)
        yield mark, name, storey, site.foot(foot, storey), site.joint(head, storey)


def storey_braces(site: Site, storey: Storey) -> Iterator[Brace]:
    for item in storey.braces.values():
        keys: Any = item.entry
        usual = 1.0 if keys.compression == keys.tension else 0.3
        law = keys.EA, keys.tension, keys.compression, usual if keys.residual_ratio is None else keys.residual_ratio
        yield from (Brace(*own, *law, keys.ductility) for own in _diagonals(site, "brace", item, storey.number))


def storey_dampers(site: Site, storey: Storey) -> Iterator[DamperPlace]:
    for item in storey.dampers.values():
        if item.key in storey.walls:
            place = f"{site.points.where(*item.points)} of storey {storey.number}"
            raise refusal(
                "dampers_wall_where",
                "dampers: there is a wall {place}, where no damper can move. Use another bay.",
                place=place,
            )
        found = site.points.bay(*item.points)
        bay = (found[1] + 1, found[2] + 1) if found else None
        yield from (DamperPlace(*own, item.number, bay) for own in _diagonals(site, "damper", item, storey.number))
