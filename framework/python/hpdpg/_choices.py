"""What selections and anisotropy rules decide."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from . import _arrays
from ._arrays import Floats


class Choices(NamedTuple):
    """The next order of each element. Each entry is an array, or a number for all."""

    orders: Any
    errors: Any
    """The energy error expected at that order, on the element as it is."""
    rates: Any = None
    """The `s` with which that error falls like `h^s`; by default `orders + 1`."""
    errors_below: Any = None
    """The error one order lower, or NaN. With it, the scheme may take that order if it suits the budget better."""
    errors_above: Any = None
    """Likewise one order higher."""
    importance: Any = None
    """The factor on the squared error in the sum that the next mesh minimises, or NaN for the default."""

    def table(self, count: int, lowest: int, highest: int) -> Floats:
        """A checked row for each of `count` elements, whose orders must be from `lowest` to `highest`."""
        orders = _arrays.orders(self.orders, count, lowest, highest)
        columns = [
            orders,
            _arrays.at_least("the errors", self.errors, count, 0),
            _arrays.positive("the rates", orders + 1 if self.rates is None else self.rates, count),
        ]
        for name in ("errors_below", "errors_above", "importance"):
            given = getattr(self, name)
            values = _arrays.per_element(f"`{name}`", np.nan if given is None else given, count)
            valid = ~(np.isinf(values) | (values < 0))
            columns.append(_arrays.require(f"`{name}`", values, valid, "finite and not negative, or NaN"))
        return np.column_stack(columns).astype(np.float64)

    @classmethod
    def of_table(cls, table: Floats) -> Choices:
        """The reverse of `table`."""
        return cls(table[:, 0].astype(np.int64), *table[:, 1:].T)


class Shapes(NamedTuple):
    """The next shape of each element. Each entry is an array, or a number for all."""

    aspect_ratios: Any
    """The long axis over the short one."""
    angles: Any
    """Of the long axis from the x axis, in radians."""
    gains: Any = 1.0
    """The factor by which the shape is expected to multiply the error."""

    def table(self, count: int) -> Floats:
        """A checked row for each of `count` elements."""
        ratios = _arrays.at_least("the aspect ratios", self.aspect_ratios, count, 1)
        angles = _arrays.per_element("the angles", self.angles, count)
        _arrays.require("the angles", angles, np.isfinite(angles), "finite")
        return np.column_stack([ratios, angles, _arrays.positive("the gains", self.gains, count)])
