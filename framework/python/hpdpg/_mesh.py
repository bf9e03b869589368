"""Meshes as arrays."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _arrays, _native
from ._arrays import Floats, Integers
from ._errors import InputError

Where = ArrayLike | Callable[[Floats, Floats], ArrayLike]
Group = tuple[int, str | None, list[int]]
"""A number, a name and the tags of the members."""

TAGS = 2**31


@dataclass(frozen=True, eq=False)
class Elements:
    """The geometry of the elements that a test norm is asked for."""

    corners: Floats
    """(n, 3, 2), counter-clockwise."""
    areas: Floats
    regions: Integers

    @property
    def centroids(self) -> Floats:
        """(n, 2)."""
        return np.asarray(self.corners.mean(axis=1))

    def __len__(self) -> int:
        return len(self.areas)


class Mesh:
    """A triangulation, which can stand for `[mesh]` in a manifest.

    `vertices` is (n, 2), and `triangles` is (m, 3) with indices from 0. `boundaries` maps names to (k, 2) pairs
    of vertices, or to functions of `x` and `y` that pick boundary edges by their midpoints. `regions` has a tag
    for each triangle, or maps names to masks, indices or functions of the centroids. Instead of `boundaries`,
    `edges` and `edge_tags` give numbered edges. Whatever is left has the tag 0.
    """

    vertices: Floats
    triangles: Integers
    regions: Integers
    """The tag of each triangle."""
    edges: Integers
    """The ends of the boundary edges, and of tagged edges inside."""
    edge_tags: Integers

    def __init__(
        self,
        vertices: ArrayLike,
        triangles: ArrayLike,
        boundaries: Mapping[str, Where] | None = None,
        regions: ArrayLike | Mapping[str, Where] | None = None,
        *,
        edges: ArrayLike | None = None,
        edge_tags: ArrayLike | None = None,
    ) -> None:
        self.vertices = _arrays.rows("the vertices", vertices, 2)
        if not np.isfinite(self.vertices).all():
            raise InputError(f"vertex {np.argmin(np.isfinite(self.vertices).all(axis=1))} is not finite")
        self.triangles = self._vertex_rows("the triangles", triangles, 3)
        if len(self.triangles) == 0:
            raise InputError("the mesh has no triangles")
        if not self.areas.all():
            raise InputError(f"triangle {np.argmin(self.areas != 0)} has no area")
        clockwise = self.areas < 0
        self.triangles[clockwise] = self.triangles[clockwise, ::-1]
        self._set_regions(regions)
        if boundaries is not None and edges is not None:
            raise InputError("give either `boundaries` or `edges`")
        if edges is None:
            self._name_edges(boundaries or {})
        else:
            self.edges = self._vertex_rows("the edges", edges, 2)
            self.edge_tags = _tags("`edge_tags`", edge_tags, len(self.edges))
            self._boundary_groups = _numbered_groups(self.edge_tags)
        rim = self._rim()
        untagged = rim[~np.isin(self._keys(rim), self._keys(self.edges))]
        self.edges = np.concatenate([self.edges, untagged])
        self.edge_tags = np.concatenate([self.edge_tags, np.zeros(len(untagged), np.int64)])

    @property
    def corners(self) -> Floats:
        """(m, 3, 2)."""
        return self.vertices[self.triangles]

    @property
    def centroids(self) -> Floats:
        """(m, 2)."""
        return np.asarray(self.corners.mean(axis=1))

    @property
    def areas(self) -> Floats:
        """The area of each triangle."""
        a, b, c = self.corners.transpose(1, 2, 0)
        return np.asarray(((b - a)[0] * (c - a)[1] - (b - a)[1] * (c - a)[0]) / 2)

    @property
    def sizes(self) -> Floats:
        """The side of an equilateral triangle with the area of each triangle."""
        return np.asarray(np.sqrt(4 / np.sqrt(3) * self.areas))

    @property
    def boundaries(self) -> dict[str, Integers]:
        """The edges of each name, or number if it has none."""
        return {
            name or str(number): self.edges[np.isin(self.edge_tags, tags)]
            for number, name, tags in self._boundary_groups
        }

    def vertex_means(self, values: ArrayLike) -> Floats:
        """At each vertex the mean of the values, or rows of values, of its triangles."""
        array = _arrays.numbers("the values", values)
        if array.shape[:1] != (len(self.triangles),):
            raise InputError(
                f"there are {len(self.triangles)} triangles, but values of the shape {array.shape}"
            )
        sums = np.zeros((len(self.vertices), *array.shape[1:]))
        np.add.at(sums, self.triangles, array[:, None])
        counts = np.bincount(self.triangles.ravel(), minlength=len(self.vertices))
        return np.asarray((sums.T / np.maximum(counts, 1)).T)

    def locate(self, points: ArrayLike) -> Integers:
        """The triangle that holds each of (n, 2) points, or else the nearest."""
        array = _arrays.rows("the points", points, 2)
        if not np.isfinite(array).all():
            raise InputError("the points must be finite")
        return _native.nearest_triangles(self._data(), array)

    def bisect(self, marked: ArrayLike) -> tuple[Mesh, Integers]:
        """Halves the marked triangles at their longest sides, and as many others as keep the mesh conforming.

        `marked` is a mask or indices. Returns the new mesh, and the parent of each of its triangles.
        """
        count = len(self.triangles)
        lengths = np.linalg.norm(np.roll(self.corners, -1, axis=1) - self.corners, axis=2)
        longest_first = (lengths.argmax(axis=1)[:, None] + np.arange(3)) % 3
        triangles = np.take_along_axis(self.triangles, longest_first, axis=1)
        keys, sides = np.unique(self._keys(_sides(triangles)), return_inverse=True)
        sides = sides.reshape(count, 3)

        is_cut = np.zeros(len(keys), bool)
        pending = sides[_members("the marked triangles", marked, self.centroids), 0]
        while pending.size:
            is_cut[pending] = True
            pending = sides[is_cut[sides].any(axis=1) & ~is_cut[sides[:, 0]], 0]
        middles = np.where(is_cut, len(self.vertices) + np.cumsum(is_cut) - 1, -1)
        ends = np.divmod(keys[is_cut], len(self.vertices))
        vertices = np.concatenate([self.vertices, (self.vertices[ends[0]] + self.vertices[ends[1]]) / 2])

        # Each half has one of its parent's other sides first, which the second round cuts.
        parents = np.arange(count)
        cuts = middles[sides]
        for _ in range(2):
            whole = cuts[:, 0] < 0
            a, b, c = triangles[~whole].T
            middle, of_bc, of_ca = cuts[~whole].T
            none = np.full_like(middle, -1)
            triangles = np.concatenate([triangles[whole], np.c_[c, a, middle], np.c_[b, c, middle]])
            cuts = np.concatenate([cuts[whole], np.c_[of_ca, none, none], np.c_[of_bc, none, none]])
            parents = np.concatenate([parents[whole], parents[~whole], parents[~whole]])

        middle = middles[np.searchsorted(keys, self._keys(self.edges))]
        cut = middle >= 0
        halves = [np.c_[self.edges[cut, end], middle[cut]] for end in (0, 1)]
        fine = self._data() | {
            "vertices": vertices,
            "triangles": triangles,
            "regions": self.regions[parents],
            "edges": np.concatenate([self.edges[~cut], *halves]),
            "edge_tags": np.concatenate([self.edge_tags[~cut], self.edge_tags[cut], self.edge_tags[cut]]),
        }
        return Mesh._of(fine), parents

    def __repr__(self) -> str:
        return f"<hpdpg.Mesh of {len(self.vertices)} vertices and {len(self.triangles)} triangles>"

    @classmethod
    def _of(cls, data: Mapping[str, Any]) -> Mesh:
        """A mesh that is known to be valid."""
        mesh = cls.__new__(cls)
        for name in _ARRAYS:
            setattr(mesh, name, data[name])
        mesh._boundary_groups = data["boundary_groups"]
        mesh._region_groups = data["region_groups"]
        return mesh

    def _data(self) -> dict[str, Any]:
        """The form that the native part takes. Users may have changed the arrays, so it checks the indices."""
        return {
            "vertices": _arrays.rows("the vertices", self.vertices, 2),
            "triangles": self._vertex_rows("the triangles", self.triangles, 3),
            "regions": _tags("the regions", self.regions, len(self.triangles)),
            "edges": self._vertex_rows("the edges", self.edges, 2),
            "edge_tags": _tags("`edge_tags`", self.edge_tags, len(self.edges)),
            "boundary_groups": self._boundary_groups,
            "region_groups": self._region_groups,
        }

    def _vertex_rows(self, what: str, given: ArrayLike, columns: int) -> Integers:
        return _arrays.indices(
            f"the vertices of {what}", _arrays.rows(what, given, columns), len(self.vertices)
        )

    def _keys(self, edges: Integers) -> Integers:
        """A number for each edge, whichever way it runs."""
        return np.asarray(edges.min(axis=1) * len(self.vertices) + edges.max(axis=1))

    def _rim(self) -> Integers:
        sides = _sides(self.triangles)
        _, first, counts = np.unique(self._keys(sides), return_index=True, return_counts=True)
        return np.asarray(sides[first[counts == 1]])

    def _set_regions(self, regions: ArrayLike | Mapping[str, Where] | None) -> None:
        if not isinstance(regions, Mapping):
            self.regions = _tags("the regions", regions, len(self.triangles))
            self._region_groups = _numbered_groups(self.regions)
            return
        self.regions = np.zeros(len(self.triangles), np.int64)
        self._region_groups = _named_groups(regions)
        for tag, (name, where) in enumerate(regions.items(), 1):
            members = _members(f"the region `{name}`", where, self.centroids)
            if members.size == 0 or self.regions[members].any():
                raise InputError(f"the region `{name}` {'overlaps another' if members.size else 'is empty'}")
            self.regions[members] = tag

    def _name_edges(self, boundaries: Mapping[str, Where]) -> None:
        rim = self._rim()
        sides = self._keys(_sides(self.triangles))
        self.edges = np.empty((0, 2), np.int64)
        self.edge_tags = np.empty(0, np.int64)
        self._boundary_groups = _named_groups(boundaries)
        for tag, (name, where) in enumerate(boundaries.items(), 1):
            what = f"the boundary `{name}`"
            if callable(where):
                edges = rim[_members(what, where, self.vertices[rim].mean(axis=1))]
            else:
                edges = self._vertex_rows(what, where, 2)
            if len(edges) == 0:
                raise InputError(f"{what} has no edges")
            strays = edges[~np.isin(self._keys(edges), sides)]
            if len(strays):
                raise InputError(f"{what} has the edge {strays[0].tolist()}, which is no side of a triangle")
            if np.isin(self._keys(edges), self._keys(self.edges)).any():
                raise InputError(f"{what} overlaps another")
            self.edges = np.concatenate([self.edges, edges])
            self.edge_tags = np.concatenate([self.edge_tags, np.full(len(edges), tag)])


_ARRAYS = ("vertices", "triangles", "regions", "edges", "edge_tags")


def _sides(triangles: Integers) -> Integers:
    """Three rows for each triangle: from each corner to the next."""
    return np.stack([triangles, np.roll(triangles, -1, axis=1)], axis=2).reshape(-1, 2)


def _tags(what: str, given: ArrayLike | None, count: int) -> Integers:
    tags = np.zeros(count) if given is None else _arrays.numbers(what, given)
    if tags.shape != (count,):
        raise InputError(f"{what} must have the shape ({count},), not {tags.shape}")
    if not ((tags == np.floor(tags)) & (abs(tags) < TAGS)).all():
        raise InputError(f"{what} must be whole numbers of 32 bits")
    return tags.astype(np.int64)


def _members(what: str, where: Where, places: Floats) -> Integers:
    """The indices of the places that a mask, indices or a function of `x` and `y` picks."""
    picked = np.asarray(where(places[:, 0], places[:, 1]) if callable(where) else where)
    if picked.dtype != bool and not callable(where):
        return _arrays.indices(what, _arrays.numbers(what, picked).ravel(), len(places))
    if picked.dtype != bool or picked.shape not in [(), (len(places),)]:
        raise InputError(f"{what} needs {len(places)} of True or False, not {picked.shape} of {picked.dtype}")
    return np.flatnonzero(np.broadcast_to(picked, len(places)))


def _numbered_groups(tags: Integers) -> list[Group]:
    return [(tag, None, [tag]) for tag in np.unique(tags).tolist()]


def _named_groups(names: Mapping[str, Any]) -> list[Group]:
    return [(tag, str(name), [tag]) for tag, name in enumerate(names, 1)]
