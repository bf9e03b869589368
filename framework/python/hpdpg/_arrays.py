"""Checks of the arrays that users give."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._errors import InputError, PluginError

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Booleans = NDArray[np.bool_]


def numbers(what: str, given: Any, error: type[InputError] = InputError) -> Floats:
    """Real numbers of any shape. NumPy itself would take None for NaN, and drop imaginary parts."""
    try:
        array = np.asarray(given)
    except ValueError as cause:
        raise error(f"{what} must be an array of numbers: {cause}") from None
    if array.dtype.kind not in "biuf":
        found = type(given).__name__ if array.ndim == 0 else f"an array of {array.dtype}"
        raise error(f"{what} must be real numbers, not {found}")
    if np.ma.is_masked(given):
        raise error(f"{what} must have no masked entries")
    return array.astype(np.float64)


def rows(what: str, given: ArrayLike, columns: int) -> Floats:
    """A table with this many columns."""
    array = numbers(what, given)
    if array.shape == (0,):
        return array.reshape(0, columns)
    if array.ndim != 2 or array.shape[1] != columns:
        raise InputError(f"{what} must have the shape (n, {columns}), not {array.shape}")
    return array


def indices(what: str, array: Floats, count: int) -> Integers:
    """Whole numbers below `count`."""
    wrong = array[~((array >= 0) & (array < count) & (array == np.floor(array)))]
    if wrong.size:
        raise InputError(f"{what} must be whole numbers from 0 to {count - 1}, but one is {wrong[0]:g}")
    return array.astype(np.int64)


def per_element(what: str, given: ArrayLike, count: int) -> Floats:
    """One number for each element, from as many or from one."""
    array = numbers(what, given, PluginError)
    if array.shape not in [(), (count,)]:
        raise PluginError(f"{what} must have the shape ({count},), one for each element, not {array.shape}")
    return np.full(count, array)


def require(what: str, values: Floats, valid: Booleans, rule: str) -> Floats:
    """The values, if each element's is valid."""
    wrong = np.flatnonzero(~valid)
    if wrong.size:
        value = "NaN" if np.isnan(values[wrong[0]]) else f"{values[wrong[0]]:g}"
        others = f" ({wrong.size} of {values.size} are wrong)" if wrong.size > 1 else ""
        raise PluginError(f"{what} must be {rule}, but that of element {wrong[0]} is {value}{others}")
    return values


def at_least(what: str, given: ArrayLike, count: int, least: float) -> Floats:
    values = per_element(what, given, count)
    return require(what, values, np.isfinite(values) & (values >= least), f"finite and at least {least}")


def positive(what: str, given: ArrayLike, count: int) -> Floats:
    values = per_element(what, given, count)
    return require(what, values, np.isfinite(values) & (values > 0), "finite and positive")


def orders(given: ArrayLike, count: int, lowest: int, highest: int) -> Integers:
    """An allowed order for each element."""
    if np.ndim(numbers("the orders", given, PluginError)) and np.asarray(given).dtype.kind == "b":
        raise PluginError("the orders must be whole numbers, not True and False")
    values = per_element("the orders", given, count)
    require("the orders", values, values == np.floor(values), "whole numbers")
    rule = f"in the range {lowest} to {highest}, as `view.clamp(orders)` makes them"
    return require("the orders", values, (values >= lowest) & (values <= highest), rule).astype(np.int64)
