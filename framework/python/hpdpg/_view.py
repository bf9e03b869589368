"""A solve and a step of adaptation, as strategies see them."""

from __future__ import annotations

import json
import weakref
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _arrays, _native
from ._arrays import Floats, Integers
from ._choices import Choices, Shapes
from ._errors import PluginError
from ._mesh import Mesh

CENTROID = ((1 / 3, 1 / 3),)


class View:
    """A finished solve. Its arrays are copies, with an entry or a row for each element.

    Its methods ask the solver, so they work only until the function that was given the view returns.
    """

    def __init__(self, services: _native.Services, solve: int | None = None) -> None:
        self._services = services
        self._solve = solve
        data = services.view(solve)
        self._count = len(data["orders"])
        self._fields: list[str] = data["fields"]
        self.mesh: Mesh = Mesh._of(data["mesh"])
        self.min_order: int = data["min_order"]
        self.max_order: int = data["max_order"]
        self.orders: Integers = data["orders"]
        self.errors: Floats = data["errors"]
        """The energy errors."""
        self.round_off: Floats = data["round_off"]
        """The size below which each of them is round-off."""
        self.indicators: Floats = data["indicators"]
        """The terms of the sum to be lowered: each error times itself, or with a goal times its dual error."""
        self.dual_errors: Floats | None = data["dual_errors"] if data["dual_errors"].size else None
        """The errors of the dual solution, if the mesh adapts to a goal."""
        self.dual_indicators: Floats | None = (
            data["dual_indicators"] if data["dual_indicators"].size else None
        )
        """Likewise the DPG* indicators."""
        self.total_error: float = data["total_error"]
        self.estimate: float = data["estimate"]
        """The size of the goal's DWR estimate, or without a goal the total error."""
        self.neighbours: Integers = data["neighbours"]
        """The element across each side, or -1. Side `i` runs from corner `i` to the next."""
        self.side_tags: Integers = data["side_tags"]
        """The tag of each side on the boundary or a labelled line, and else -1."""
        self.memory: dict[str, Any] = dict(data["memory"])
        """A selection's arrays by element. What it sets or changes here goes to later meshes and into checkpoints,
        where each element has the entry of the earlier element that held its centroid."""
        self._remembered = list(self.memory)
        self._patch_errors = np.full((self._count, self.max_order + 1), np.nan)
        if solve is not None:
            weakref.finalize(self, services.release, solve)

    def __len__(self) -> int:
        return self._count

    def __repr__(self) -> str:
        return f"<hpdpg.View of {len(self)} elements with the energy error {self.total_error:.3e}>"

    @property
    def fields(self) -> list[str]:
        """The names of the fields."""
        return list(dict.fromkeys(self._fields))

    @property
    def ndof(self) -> int:
        """The number of unknowns of one scalar field."""
        return int(self.cost(self.orders).sum())

    @cached_property
    def areas(self) -> Floats:
        """Those of `mesh`."""
        return self.mesh.areas

    @cached_property
    def centroids(self) -> Floats:
        """Those of `mesh`."""
        return self.mesh.centroids

    @staticmethod
    def cost(orders: ArrayLike) -> Floats:
        """The unknowns of one scalar field on an element of each order."""
        array = _arrays.numbers("the orders", orders)
        return (array + 1) * (array + 2) / 2

    def clamp(self, orders: ArrayLike) -> Integers:
        """The allowed order nearest to each."""
        array = _arrays.numbers("the orders", orders, PluginError)
        _arrays.require("the orders", array.ravel(), ~np.isnan(array.ravel()), "numbers")
        return np.asarray(np.clip(np.rint(array), self.min_order, self.max_order), np.int64)

    def patch_errors(self, orders: ArrayLike) -> Floats:
        """Each element's energy error after solving on it and its neighbours at its entry of `orders`.

        The patches are solved in parallel, and none twice.
        """
        # The first mesh may have orders below those that adaptation may choose.
        checked = _arrays.orders(orders, len(self), 1, self.max_order)
        elements = np.arange(len(self))
        new = np.isnan(self._patch_errors[elements, checked])
        pairs = np.column_stack([elements[new], checked[new]])
        self._patch_errors[elements[new], checked[new]] = self._services.patch_errors(self._solve, pairs)
        return self._patch_errors[elements, checked]

    def data_oscillations(self) -> Floats:
        """The energy error that each estimate misses, since the test functions cannot see all the data."""
        return self._services.data_oscillations(self._solve)

    def field_values(self, field: str, points: ArrayLike = CENTROID, *, dx: int = 0, dy: int = 0) -> Floats:
        """A field, differentiated `dx` times by x and `dy` times by y, at the same k points of each element.

        The points are in the triangle (0, 0), (1, 0), (0, 1). The shape is (n, k), or (n, k, components).
        """
        reference = _arrays.rows("the points", points, 2)
        if not all(times in range(self.max_order + 2) for times in (dx, dy)):
            raise PluginError(f"`dx` and `dy` must be whole numbers from 0 to {self.max_order + 1}")
        times = (int(dx), int(dy))
        parts = [
            self._services.field_values(self._solve, index, times, reference) for index in self._of(field)
        ]
        return self._joined(parts)

    def field_coefficients(self, field: str) -> Floats:
        """A field in an orthonormal basis that has `d + 1` functions of each degree `d`, padded with zeros.

        The shape is (n, k), or (n, k, components).
        """
        return self._joined(
            [self._services.field_coefficients(self._solve, index) for index in self._of(field)]
        )

    def residuals(self) -> Floats:
        """Polynomials whose squares add up to the density of the squared error: (n, polynomials, coefficients).

        In their variables `(s, t)` the corners are at (1, 0) and (-1/2, +-sqrt(3)/2). The coefficient of
        `s^(d-j) t^j` is at `d (d + 1) / 2 + j`.
        """
        flat, counts = self._services.residuals(self._solve)
        rows = flat.reshape(counts.sum(), -1)
        padded = np.zeros((len(self), counts.max(), rows.shape[1]))
        padded[np.arange(counts.max()) < counts[:, None]] = rows
        return padded

    def reference_errors(self) -> tuple[Floats, Floats]:
        """The distances of a reference solution from the polynomials on each element, and on its four quarters.

        That solution is one order higher, with every triangle split in four. Column `q` is for the order `q`, up to the
        element's own plus one, and NaN beyond.
        """
        whole, quartered = (
            flat.reshape(len(self), -1) for flat in self._services.reference_errors(self._solve)
        )
        is_known = np.arange(whole.shape[1]) <= self.orders[:, None] + 1
        return np.where(is_known, whole, np.nan), np.where(is_known, quartered, np.nan)

    def _save_memory(self) -> None:
        if not (isinstance(self.memory, dict) and all(isinstance(name, str) for name in self.memory)):
            raise PluginError("`view.memory` must stay a dict with names as its keys")
        arrays = [
            (name, _arrays.per_element(f"`view.memory[{name!r}]`", given, len(self)))
            for name, given in self.memory.items()
        ]
        forgotten = [
            (name, np.full(len(self), np.nan)) for name in self._remembered if name not in self.memory
        ]
        if arrays or forgotten:
            self._services.remember(arrays + forgotten)

    def _of(self, field: str) -> list[int]:
        if field not in self._fields:
            raise PluginError(f"there is no field `{field}`; the fields are: {', '.join(self.fields)}")
        return [index for index, name in enumerate(self._fields) if name == field]

    def _joined(self, components: list[Floats]) -> Floats:
        tables = [values.reshape(len(self), -1) for values in components]
        return tables[0] if len(tables) == 1 else np.stack(tables, axis=2)

    def _table(self, choices: Choices) -> Floats:
        return choices.table(len(self), self.min_order, self.max_order)


class Step:
    """What the host asks of a scheme in one cycle, and what it does for it."""

    def __init__(self, services: _native.Services, present: View) -> None:
        self._services = services
        data = services.step()
        self.present: View = present
        """The solve of the cycle before."""
        self.cycle: int = data["cycle"]
        """The number of the cycle that this step makes, from 1."""
        self.budget: float = data["budget"]
        """The `ndof` that the next mesh should have."""
        self.present_budget: float = data["present_budget"]
        self.largest_budget: float = data["largest_budget"]
        self.budget_is_free: bool = data["budget_is_free"]
        """Whether the manifest leaves the budget to `set_budget`."""
        self.wanted_reduction: float | None = data["wanted_reduction"]
        """The factor by which the error must still fall, if the manifest asks for an accuracy."""
        self.refit: bool = data["refit"]
        self.retries: int = data["retries"]
        self.memory: dict[str, Any] = json.loads(data["memory"] or "{}")
        """Goes to the next step, as JSON in the checkpoint. Any other state is lost when a run is resumed."""

    def set_budget(self, budget: float) -> None:
        """Replaces a free budget."""
        self._services.set_budget(budget)
        self.budget = float(budget)

    def select(self, view: View | None = None) -> Choices:
        """What the manifest's selection chooses for a solve, by default the present one."""
        return Choices.of_table(self._services.select(self._number(view)))

    def shapes(self, choices: Choices, view: View | None = None) -> Shapes:
        """What the manifest's anisotropy chooses for a solve, given these choices of order."""
        number = self._number(view)
        table = (view or self.present)._table(Choices(*choices))
        return Shapes(*self._services.shapes(number, table).T)

    def remesh(self, mesh: Mesh, metric: ArrayLike) -> Mesh:
        """What the manifest's remesher makes of a mesh with a size, or a metric `[xx, xy, yy]`, at each vertex."""
        data = _data(mesh)
        array = _arrays.numbers("the metric", metric, PluginError)
        count = len(mesh.vertices)
        if array.shape not in [(count,), (count, 3)]:
            raise PluginError(f"the metric must have the shape ({count},) or ({count}, 3), not {array.shape}")
        if array.ndim == 1:
            array = np.outer(np.where(array > 0, array, np.nan) ** -2, [1, 0, 1])
        xx, xy, yy = array.T
        is_valid = np.isfinite(array).all(axis=1) & (xx > 0) & (xx * yy > xy * xy)
        if not is_valid.all():
            raise PluginError(
                f"the size or metric at vertex {np.argmin(is_valid)} is not finite and positive"
            )
        return Mesh._of(self._services.remesh(data, array))

    def solve(self, mesh: Mesh, orders: ArrayLike) -> View:
        """Solves on a mesh of the same domain and tags. The view keeps the matrices for as long as it lives."""
        data = _data(mesh)
        checked = _arrays.orders(orders, len(mesh.triangles), self.present.min_order, self.present.max_order)
        return View(self._services, self._services.solve(data, checked))

    def _number(self, view: View | None) -> int:
        view = self.present if view is None else view
        if not isinstance(view, View) or view._services is not self._services or view._solve is None:
            raise PluginError("expected the present view or one from `step.solve` of this step")
        return view._solve

    def _accept(self, view: View) -> None:
        try:
            memory = json.dumps(self.memory, default=lambda array: array.tolist())
        except (AttributeError, TypeError, ValueError) as cause:
            raise PluginError(f"`step.memory` can hold only what JSON can, and arrays: {cause}") from None
        self._services.accept(self._number(view), memory.encode())


def _data(mesh: Mesh) -> dict[str, Any]:
    if not isinstance(mesh, Mesh):
        raise PluginError(f"expected an hpdpg.Mesh, not {type(mesh).__name__}")
    return mesh._data()
