"""A strategy of each kind. Import this file, or give it as `--plugin-path`."""

import numpy as np

import hpdpg


@hpdpg.selection("numpy-patch")
def paper_rule(view):
    """Chakraborty and May's rule: the order that would reach the present error with the fewest unknowns."""
    floor = np.maximum(view.round_off, np.finfo(float).tiny)
    orders = np.array([view.clamp(view.clamp(view.orders) + change) for change in (0, -1, 1)])
    errors = np.maximum([view.patch_errors(row) for row in orders], floor)
    prices = (errors / errors[0]) ** (2 / (orders + 2)) * view.cost(orders)
    cheapest = prices.argmin(axis=0), np.arange(len(view))
    return orders[cheapest], errors[cheapest]


@hpdpg.scheme("doerfler")
def doerfler(step, present, theta=0.5):
    """Marks the fewest elements that hold the share `theta` of the error, and raises or bisects each of them."""
    worst_first = np.argsort(-present.indicators, kind="stable")
    sums = np.cumsum(present.indicators[worst_first])
    marked = np.zeros(len(present), bool)
    marked[worst_first[: np.searchsorted(sums, theta * sums[-1]) + 1]] = True
    raised = marked & (step.select().orders > present.orders)
    mesh, parents = present.mesh.bisect(marked & ~raised)
    orders = present.clamp(present.orders + raised)[parents]
    return (mesh, orders) if present.cost(orders).sum() <= step.largest_budget else present


@hpdpg.anisotropy("level-lines")
def level_lines(view, largest_ratio=10.0):
    """Stretches each element along the direction in which the first field bends least."""
    xx, xy, yy = (view.field_values(view.fields[0], dx=2 - dy, dy=dy)[:, 0] for dy in range(3))
    curvatures, directions = np.linalg.eigh(np.array([[xx, xy], [xy, yy]]).T)
    curvatures = abs(curvatures) + 1e-12 * abs(curvatures).max() + np.finfo(float).tiny
    along = directions[np.arange(len(view)), :, curvatures.argmin(axis=1)]
    ratios = np.sqrt(curvatures.max(axis=1) / curvatures.min(axis=1))
    return np.minimum(ratios, largest_ratio), np.arctan2(along[:, 1], along[:, 0])


@hpdpg.test_norm("numpy-scaled-v")
def scaled_v(system, elements):
    """The paper's norm for a scalar problem: |v|^2 + |tau|^2 + sqrt(area) (|grad v|^2 + |div tau|^2)."""
    v, tau = (system.scales[name] * system[name] for name in ("v", "tau"))
    size = np.sqrt(elements.areas) / system.length
    return [(1, v / system.length), (1, tau / system.length), (size, v.grad), (size, tau.div)]
