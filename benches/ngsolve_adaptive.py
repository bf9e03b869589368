#!/usr/bin/env python3
"""The peer for the time to an answer: conforming elements of one order in NGSolve, refined by bisection.

Each step solves with static condensation and a direct solver, takes the distance of the gradient from its H(div)
interpolant as the indicator, and bisects the elements above a quarter of the largest squared one. The true error
is measured off the clock. Prints one line of JSON with the seconds at which each target was first met.
"""

import argparse
import json
import math
import time
from dataclasses import dataclass

import ngsolve as ng
from netgen.geom2d import SplineGeometry
from ngsolve import x, y

Corners = list[tuple[float, float]]

UNIT_SQUARE: Corners = [(0, 0), (1, 0), (1, 1), (0, 1)]
CENTRED_SQUARE: Corners = [(-1, -1), (1, -1), (1, 1), (-1, 1)]
L_SHAPE: Corners = [(0, 0), (1, 0), (1, 1), (-1, 1), (-1, -1), (0, -1)]
NOTCHED_SQUARE: Corners = [(0, 0), (1, 0), (1, 1), (-1, 1), (-1, -1), (1, -1)]


@dataclass(frozen=True)
class Problem:
    """`-diffusion Lap u + velocity . grad u = f`, with `f` and the boundary values taken from the solution."""

    corners: Corners
    solution: ng.CoefficientFunction
    diffusion: float = 1
    velocity: tuple[float, float] = (0, 0)
    is_harmonic: bool = False


def outflow_layer(t: ng.CoefficientFunction, width: float) -> ng.CoefficientFunction:
    at_zero = math.exp(-1 / width)
    return t - (ng.exp((t - 1) / width) - at_zero) / (1 - at_zero)


def corner(corners: Corners, opening: float) -> Problem:
    """The angle is measured from the bisector, which puts its jump in the missing sector."""
    cos, sin = math.cos(opening / 2), math.sin(opening / 2)
    angle = ng.atan2(cos * y - sin * x, cos * x + sin * y) + opening / 2
    exponent = math.pi / opening
    return Problem(corners, (x * x + y * y) ** (exponent / 2) * ng.sin(exponent * angle), is_harmonic=True)


def tenth_power(base: ng.CoefficientFunction) -> ng.CoefficientFunction:
    fifth = base * base * base * base * base
    return fifth * fifth


PROBLEMS = {
    "layer": Problem(UNIT_SQUARE, outflow_layer(x, 0.005) * outflow_layer(y, 0.005), 0.005, (1, 1)),
    "l-shape": corner(L_SHAPE, 1.5 * math.pi),
    "peak": Problem(UNIT_SQUARE, ng.exp(-1000 * ((x - 0.5) ** 2 + (y - 0.5) ** 2))),
    "front": Problem(UNIT_SQUARE, ng.atan(20 * (ng.sqrt((x + 0.05) ** 2 + (y + 0.05) ** 2) - 0.7))),
    "analytic": Problem(UNIT_SQUARE, tenth_power(16 * x * (1 - x) * y * (1 - y))),
    "corner-315": corner(NOTCHED_SQUARE, 1.75 * math.pi),
    "peak-sharp": Problem(UNIT_SQUARE, ng.exp(-1e5 * ((x - 0.51) ** 2 + (y - 0.117) ** 2))),
    "layer-mild": Problem(
        CENTRED_SQUARE,
        (1 - ng.exp(10 * (x - 1))) * (1 - ng.exp(10 * (y - 1))) * ng.cos(math.pi * (x + y)),
        0.1,
        (2, 1),
    ),
}


def triangulate(corners: Corners) -> ng.Mesh:
    geometry = SplineGeometry()
    vertices = [geometry.AppendPoint(*point) for point in corners]
    for index, vertex in enumerate(vertices):
        geometry.Append(["line", vertices[index - 1], vertex], bc="wall")
    return ng.Mesh(geometry.GenerateMesh(maxh=0.3))


def solve(problem: Problem, mesh: ng.Mesh, order: int, source: ng.CoefficientFunction) -> ng.GridFunction:
    space = ng.H1(mesh, order=order, dirichlet="wall")
    trial, test = space.TnT()
    is_symmetric = not any(problem.velocity)
    terms = problem.diffusion * ng.grad(trial) * ng.grad(test)
    if not is_symmetric:
        terms += ng.CF(problem.velocity) * ng.grad(trial) * test
    matrix = ng.BilinearForm(terms * ng.dx, condense=True, symmetric=is_symmetric).Assemble()
    load = ng.LinearForm(space)
    load += source * test * ng.dx(bonus_intorder=4)
    load.Assemble()
    field = ng.GridFunction(space)
    field.Set(problem.solution, ng.BND)
    defect = load.vec.CreateVector()
    defect.data = load.vec + matrix.harmonic_extension_trans * load.vec - matrix.mat * field.vec
    method = "sparsecholesky" if is_symmetric else "umfpack"
    field.vec.data += matrix.mat.Inverse(space.FreeDofs(True), inverse=method) * defect
    field.vec.data += matrix.harmonic_extension * field.vec
    field.vec.data += matrix.inner_solve * load.vec
    return field


def adapt(problem: Problem, order: int, targets: list[float], limit: float) -> list[float | None]:
    u, mesh = problem.solution, triangulate(problem.corners)
    gradient = ng.CF((u.Diff(x), u.Diff(y))).Compile()
    operator = ng.CF(problem.velocity) * gradient - problem.diffusion * (
        u.Diff(x).Diff(x) + u.Diff(y).Diff(y)
    )
    source = ng.CF(0) if problem.is_harmonic else operator.Compile()
    met: dict[float, float] = {}
    seconds = 0.0
    while seconds < limit and len(met) < len(targets):
        start = time.perf_counter()
        field = solve(problem, mesh, order, source)
        recovered = ng.GridFunction(ng.HDiv(mesh, order=order - 1))
        recovered.Set(ng.grad(field))
        distance = recovered - ng.grad(field)
        indicators = ng.Integrate(distance * distance, mesh, order=2 * order, element_wise=True).NumPy()
        seconds += time.perf_counter() - start

        difference = gradient - ng.grad(field)
        error = math.sqrt(ng.Integrate(difference * difference, mesh, order=2 * order + 12))
        met = {target: seconds for target in targets if error <= target} | met

        start = time.perf_counter()
        mesh.ngmesh.Elements2D().NumPy()["refine"] = indicators > 0.25 * indicators.max()
        mesh.Refine()
        seconds += time.perf_counter() - start
    return [met.get(target) for target in targets]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("problem", choices=PROBLEMS)
    parser.add_argument("--order", type=int, required=True)
    parser.add_argument("--targets", type=float, nargs="+", required=True, help="H1-seminorm errors")
    parser.add_argument("--limit", type=float, default=10, help="the seconds after which it gives up")
    arguments = parser.parse_args()
    ng.SetNumThreads(1)
    with ng.TaskManager():
        seconds = adapt(PROBLEMS[arguments.problem], arguments.order, arguments.targets, arguments.limit)
    print(json.dumps({"seconds": seconds}))


if __name__ == "__main__":
    main()
