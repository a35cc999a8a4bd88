"""The outlines of sections, and the geometry of an L or a T.

A point is (along the depth, along the width) in m, about the centroid, and corners run anticlockwise.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

Point = tuple[float, float]
Polygon = tuple[Point, ...]
Range = tuple[float, float]


def sides(polygon: Polygon) -> list[tuple[Point, Point]]:
    return list(zip(polygon, polygon[1:] + polygon[:1], strict=True))


def box(y: Range, z: Range) -> Polygon:
    return (y[0], z[0]), (y[1], z[0]), (y[1], z[1]), (y[0], z[1])


def circle(radius: float, corners: int) -> Polygon:
    return tuple(turned((radius, 0.0), -360 * n / corners) for n in range(corners))


def turned(point: Point, angle: float) -> Point:
    """The point in axes that are turned by `angle` degrees from the depth toward the width."""
    cos, sin = math.cos(math.radians(angle)), math.sin(math.radians(angle))
    return cos * point[0] + sin * point[1], cos * point[1] - sin * point[0]


def _size(span: Range) -> float:
    return span[1] - span[0]


@dataclass(frozen=True)
class Legs:
    """One leg lies along the depth, and the other along the width at the start of the depth.

    The first starts from the end of the second in an L, and from its middle in a T.
    """

    shape: Literal["L", "T"]
    lengths: tuple[float, float]
    thicknesses: tuple[float, float]

    def _levels(self, inset: float) -> tuple[list[float], list[float]]:
        """Where the sides lie, from the corner of the box round the section."""
        (depth, width), (first, second) = self.lengths, self.thicknesses
        start = 0.0 if self.shape == "L" else (width - first) / 2
        return [inset, second - inset, depth - inset], [inset, start + inset, start + first - inset, width - inset]

    @cached_property
    def centroid(self) -> Point:
        """From the corner of the box round the section."""
        (depth, width), (first, second), z = self.lengths, self.thicknesses, self._levels(0.0)[1]
        stem, flange = first * (depth - second), second * width
        y = (stem * (depth + second) + flange * second) / 2
        return y / (stem + flange), (stem * (z[1] + z[2]) + flange * width) / 2 / (stem + flange)

    def _centred(self, inset: float) -> tuple[list[float], list[float]]:
        y, z = self._levels(inset)
        return [level - self.centroid[0] for level in y], [level - self.centroid[1] for level in z]

    def corners(self, inset: float = 0.0) -> Polygon:
        """Of the outline, with every side moved in by `inset`."""
        y, z = self._centred(inset)
        start = [(0, 0)] if self.shape == "L" else [(0, 0), (1, 0), (1, 1)]
        return tuple((y[i], z[j]) for i, j in (*start, (2, 1), (2, 2), (1, 2), (1, 3), (0, 3)))

    def blocks(self, inset: float = 0.0) -> list[tuple[Range, Range]]:
        """The rectangles that fill `corners(inset)`: where the legs meet, and each arm."""
        y, z = self._centred(inset)
        cells = [(0, 1), (1, 1), (0, 2)] + [(0, 0)] * (self.shape == "T")
        return [((y[i], y[i + 1]), (z[j], z[j + 1])) for i, j in cells]

    def area(self, inset: float = 0.0) -> float:
        return sum(_size(y) * _size(z) for y, z in self.blocks(inset))

    @cached_property
    def _second_moments(self) -> tuple[float, float, float]:
        """∫y², ∫z² and ∫yz over the area."""
        blocks = self.blocks()
        return (
            sum((y[1] ** 3 - y[0] ** 3) * _size(z) for y, z in blocks) / 3,
            sum((z[1] ** 3 - z[0] ** 3) * _size(y) for y, z in blocks) / 3,
            sum((y[1] ** 2 - y[0] ** 2) * (z[1] ** 2 - z[0] ** 2) for y, z in blocks) / 4,
        )

    @cached_property
    def principal_angle(self) -> float:
        """Of the principal axis nearest to the depth, in degrees toward the width: 45 for equal legs."""
        if self.shape == "T":
            return 0.0
        yy, zz, yz = self._second_moments
        return 45.0 if math.isclose(yy, zz) else math.degrees(math.atan(2 * yz / (yy - zz))) / 2

    @cached_property
    def inertias(self) -> tuple[float, float]:
        """For bending in the plane of each principal axis, m⁴."""
        (yy, zz, yz), twice = self._second_moments, math.radians(2 * self.principal_angle)
        half = (yy - zz) / 2 * math.cos(twice) + yz * math.sin(twice)
        return (yy + zz) / 2 + half, (yy + zz) / 2 - half

    @property
    def _mirrored_sides(self) -> list[tuple[int, ...]]:
        if self.shape == "T":
            return [(0, 6), (1, 5), (2, 4), (3,), (7,)]
        equal = math.isclose(*self.lengths) and math.isclose(*self.thicknesses)
        return [(0, 5), (1, 4), (2, 3)] if equal else [(n,) for n in range(6)]

    def spread(self, count: int, inset: float) -> Polygon:
        """An even `count` of points round `corners(inset)`: one in each corner, and the rest in the widest gaps.

        They keep the section's symmetry.
        """
        edges = sides(self.corners(inset))
        gaps = [1] * len(edges)

        def need(group: tuple[int, ...]) -> list[float]:
            a, b = edges[group[0]]
            measures = math.dist(a, b) / gaps[group[0]], math.dist(a, b), math.hypot(a[0] + b[0], a[1] + b[1])
            return [round(measure, 9) for measure in measures]

        while (left := count - sum(gaps)) > 0:
            for side in max((group for group in self._mirrored_sides if len(group) <= left), key=need):
                gaps[side] += 1
        return tuple(
            (a[0] + (b[0] - a[0]) * i / n, a[1] + (b[1] - a[1]) * i / n)
            for (a, b), n in zip(edges, gaps, strict=True)
            for i in range(n)
        )
