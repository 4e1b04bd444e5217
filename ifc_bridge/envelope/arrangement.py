"""Space cut into convex cells by planes that each reach only so far."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely import Geometry

from ifc_bridge.envelope.geometry import Plane
from ifc_bridge.model import Floats, Indices

#: A point this near a plane, m, is on it; and a cell must reach this far to each side to be cut.
ON_PLANE, THINNEST_CELL = 1e-7, 1e-5
#: The plane of the box's own six facets.
BOX = -1


@dataclass(frozen=True, eq=False)
class Arrangement:
    """The facets between the cells. Cell 0 is all that lies beyond the box."""

    #: The facets' corners, in order, one facet after another.
    points: Floats
    sizes: Indices
    #: The number of each facet's plane.
    planes: Indices
    #: The cells behind and in front of each facet.
    sides: Indices

    @classmethod
    def of_box(cls, low: Floats, high: Floats) -> "Arrangement":
        squares = [
            np.roll([[end, 0, 0], [end, 1, 0], [end, 1, 1], [end, 0, 1]], axis, axis=1)
            for axis in range(3)
            for end in (0, 1)
        ]
        return cls(
            np.where(np.vstack(squares), high, low), np.full(6, 4), np.full(6, BOX), np.tile([1, 0], (6, 1))
        )

    @cached_property
    def cells(self) -> int:
        return int(self.sides.max()) + 1

    @cached_property
    def starts(self) -> Indices:
        return np.cumsum(self.sizes) - self.sizes

    def part(self, chosen: NDArray[np.bool_]) -> "Arrangement":
        points = self.points.compress(np.repeat(chosen, self.sizes), axis=0)
        return Arrangement(
            points, self.sizes[chosen], self.planes[chosen], self.sides.compress(chosen, axis=0)
        )

    def shapes(self, plane: Plane) -> NDArray[np.object_]:
        return _hulls(plane.flat(self.points), np.repeat(np.arange(len(self.sizes)), self.sizes))

    def cut(self, number: int, plane: Plane, reach: Geometry) -> "Arrangement":
        """The cells that a plane crosses within its reach, in two. The part behind keeps the number."""
        heights = self.points @ plane.normal - plane.offset
        is_behind, is_ahead = np.zeros((2, self.cells), bool)
        is_behind[self.sides[np.minimum.reduceat(heights, self.starts) <= -THINNEST_CELL]] = True
        is_ahead[self.sides[np.maximum.reduceat(heights, self.starts) >= THINNEST_CELL]] = True
        crossed = is_behind & is_ahead
        crossed[0] = False
        if not crossed.any():
            return self
        cells, caps = self.part(self._beside(crossed))._caps(plane, crossed, reach)
        if not len(cells):
            return self
        renumbered = np.arange(self.cells)
        renumbered[cells] = self.cells + np.arange(len(cells))
        touched = self._beside(renumbered >= self.cells)
        corners, owners = shapely.get_coordinates(caps, return_index=True)
        sizes = np.bincount(owners)
        lids = Arrangement(
            plane.lift(np.delete(corners, np.cumsum(sizes) - 1, axis=0)),
            sizes - 1,
            np.full(len(cells), number),
            np.column_stack([cells, renumbered[cells]]),
        )
        parts = [self.part(~touched), *self.part(touched)._halves(plane, renumbered), lids]
        return Arrangement(
            *(
                np.concatenate([getattr(part, name) for part in parts])
                for name in ("points", "sizes", "planes", "sides")
            )
        )

    def _beside(self, cells: NDArray[np.bool_]) -> NDArray[np.bool_]:
        return cells[self.sides[:, 0]] | cells[self.sides[:, 1]]

    def _marked(self, plane: Plane) -> tuple[Floats, Floats, Indices]:
        """The corners, with those added where a side crosses the plane; their heights; and their facets."""
        heights = self.points @ plane.normal - plane.offset
        heights[np.abs(heights) < ON_PLANE] = 0
        before = np.arange(len(heights)) - 1
        before[self.starts] += self.sizes
        ends = np.flatnonzero(heights[before] * heights < 0)
        starts = before[ends]
        share = heights[starts] / (heights[starts] - heights[ends])
        crossings = self.points[starts] + (self.points[ends] - self.points[starts]) * share[:, None]
        facets = np.repeat(np.arange(len(self.sizes)), self.sizes)
        return (
            np.insert(self.points, ends, crossings, axis=0),
            np.insert(heights, ends, 0),
            np.insert(facets, ends, facets[ends]),
        )

    def _caps(
        self, plane: Plane, crossed: NDArray[np.bool_], reach: Geometry
    ) -> tuple[Indices, NDArray[np.object_]]:
        """The cells that are cut within the reach, and the outline of each cut."""
        points, heights, facets = self._marked(plane)
        seam = np.repeat(plane.flat(points[heights == 0]), 2, axis=0)
        cells = self.sides[facets[heights == 0]].ravel()
        order = np.flatnonzero(crossed[cells] & (np.bincount(cells)[cells] > 2))
        order = order[np.argsort(cells[order], kind="stable")]
        cells, owners = np.unique(cells[order], return_inverse=True)
        caps = _hulls(seam[order], owners)
        shapely.prepare(reach)
        kept = (shapely.area(caps) >= 1e-10) & shapely.intersects(reach, caps)
        return cells[kept], caps[kept]

    def _halves(self, plane: Plane, renumbered: Indices) -> tuple["Arrangement", "Arrangement"]:
        points, heights, facets = self._marked(plane)
        is_ahead = np.bincount(facets, heights > 0) > 0
        is_behind = (np.bincount(facets, heights < 0) > 0) | ~is_ahead

        def half(has: NDArray[np.bool_], lies: NDArray[np.bool_], sides: Indices) -> Arrangement:
            kept = has[facets] & lies
            sizes = np.bincount(facets[kept], minlength=len(has))[has]
            return Arrangement(points[kept], sizes, self.planes[has], sides[has])

        return half(is_behind, heights <= 0, self.sides), half(is_ahead, heights >= 0, renumbered[self.sides])


def _hulls(points: Floats, owners: Indices) -> NDArray[np.object_]:
    if not len(points):
        return np.empty(0, object)
    return shapely.convex_hull(shapely.linestrings(points, indices=owners))
