"""Figures. matplotlib is imported only when one is drawn, since that is slow."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ._arrays import Floats, Integers

if TYPE_CHECKING:
    from matplotlib.axes import Axes

ERRORS = ("energy_error", "l2_error", "h1_semi_error", "goal_error", "dwr")

MAX_FACETS = 200_000

PHASE: dict[str, Any] = {"cmap": "twilight", "vmin": -np.pi, "vmax": np.pi}
"""Colours that meet at both ends."""

_STEPS = np.linspace(0, 1, 8, endpoint=False)
OUTLINE = np.concatenate(
    [np.c_[_STEPS, 0 * _STEPS], np.c_[1 - _STEPS, _STEPS], np.c_[0 * _STEPS, 1 - _STEPS]]
)
"""Points around the reference triangle, enough to show a curved side."""


class Lattice(NamedTuple):
    """The reference triangle, cut into equal facets."""

    points: Floats
    facets: Integers

    @classmethod
    def of(cls, orders: Integers) -> Lattice:
        """Fine enough for these orders, as far as the number of elements allows."""
        cuts = int(np.clip(np.sqrt(MAX_FACETS / len(orders)), 1, 4 * orders.max()))
        nodes = [(i, j) for i in range(cuts + 1) for j in range(cuts + 1 - i)]
        number = {node: index for index, node in enumerate(nodes)}
        upright = [[(i, j), (i + 1, j), (i, j + 1)] for i, j in nodes if i + j < cuts]
        inverted = [[(i + 1, j), (i + 1, j + 1), (i, j + 1)] for i, j in nodes if i + j < cuts - 1]
        facets = [[number[node] for node in facet] for facet in upright + inverted]
        return cls(np.array(nodes) / cuts, np.array(facets))


def field(
    ax: Axes | None, lattice: Lattice, places: Floats, values: Floats, name: str, style: dict[str, Any]
) -> Axes:
    ax = _plane(ax)
    firsts = np.arange(0, len(places), len(lattice.points))
    facets = (firsts[:, None, None] + lattice.facets).reshape(-1, 3)
    x, y = places.T
    options: dict[str, Any] = {"triangles": facets, "shading": "gouraud", "rasterized": True} | style
    colours = ax.tripcolor(x, y, values, **options)
    ax.figure.colorbar(colours, ax=ax, label=_verbatim(name))
    return ax


def mesh(ax: Axes | None, outlines: Floats, orders: Integers, style: dict[str, Any]) -> Axes:
    from matplotlib import colormaps
    from matplotlib.collections import PolyCollection

    ax = _plane(ax)
    shown = range(orders.min(), orders.max() + 1)
    defaults: dict[str, Any] = {
        "cmap": colormaps["YlGnBu"].resampled(len(shown) + 2),
        "clim": (shown.start - 1.5, shown.stop + 0.5),
        "edgecolor": "black",
        "linewidth": min(0.5, 10 / np.sqrt(len(orders))),
    }
    elements = PolyCollection(list(outlines), array=orders, **(defaults | style))
    ax.add_collection(elements)
    ax.autoscale_view()
    bounds = np.arange(shown.start, shown.stop + 1) - 0.5
    ax.figure.colorbar(elements, ax=ax, label="order", ticks=shown, boundaries=bounds, values=shown)
    return ax


def convergence(
    ax: Axes | None, curves: Iterable[tuple[str, Floats, Floats]], across: str, up: str, style: dict[str, Any]
) -> Axes:
    """Curves of one label share a colour and an entry of the legend."""
    from matplotlib.ticker import LogFormatter

    ax = _axes(ax)
    colours: dict[str, Any] = {}
    for label, x, y in curves:
        own = {"color": colours[label]} if label in colours else {"label": _verbatim(label)}
        (line,) = ax.plot(x, np.where(y == 0, np.nan, abs(y)), **{"marker": ".", **own, **style})
        colours[label] = line.get_color()
    ax.set(xscale="linear" if across == "cycle" else "log", yscale="log", xlabel=across, ylabel=up)
    if across != "cycle":
        ax.xaxis.set_minor_formatter(LogFormatter(minor_thresholds=(1, 0.3)))
        ax.xaxis.set_major_formatter("{x:g}")
    ax.grid(visible=True, alpha=0.3)
    if colours:
        ax.legend()
    return ax


def _axes(ax: Axes | None) -> Axes:
    if ax is not None:
        return ax
    from matplotlib import pyplot

    return pyplot.figure(layout="constrained").add_subplot()


def _plane(ax: Axes | None) -> Axes:
    ax = _axes(ax)
    ax.set(aspect="equal", xlabel="x", ylabel="y")
    ax.margins(0)
    return ax


def _verbatim(text: str) -> str:
    """matplotlib would read what is between dollars as a formula."""
    return text.replace("$", r"\$")
