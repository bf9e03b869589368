#!/usr/bin/env python3
"""The peer for the drag of Schäfer and Turek's cylinder: Taylor-Hood elements in NGSolve on a hand-graded mesh.

Newton's method starts from Stokes flow, with static condensation and a direct solver. The drag is the residual applied
to a function that is 1 on the cylinder. Prints one line of JSON; the seconds include meshing.
"""

import argparse
import json
import time

import ngsolve as ng
from netgen.geom2d import SplineGeometry

VISCOSITY = 0.001


def graded_mesh(order: int, wall_size: float) -> ng.Mesh:
    geometry = SplineGeometry()
    geometry.AddRectangle((0, 0), (2.2, 0.41), bcs=("wall", "outlet", "wall", "inlet"))
    geometry.AddCircle((0.2, 0.2), r=0.05, leftdomain=0, rightdomain=1, bc="cylinder", maxh=wall_size)
    mesh = ng.Mesh(geometry.GenerateMesh(maxh=0.2, grading=0.5))
    mesh.Curve(order)
    return mesh


def drag(mesh: ng.Mesh, order: int) -> tuple[float, int]:
    velocities = ng.VectorH1(mesh, order=order, dirichlet="wall|inlet|cylinder")
    space = velocities * ng.H1(mesh, order=order - 1)
    (u, p), (v, q) = space.TnT()
    stokes = VISCOSITY * ng.InnerProduct(ng.grad(u), ng.grad(v)) - ng.div(u) * q - ng.div(v) * p
    solution = ng.GridFunction(space)
    inflow = ng.CF((1.2 * ng.y * (0.41 - ng.y) / 0.41**2, 0))
    solution.components[0].Set(inflow, definedon=mesh.Boundaries("inlet"))

    known = solution.components[0]
    inertia = (ng.grad(u) * known + ng.grad(known) * u) * v
    jacobian = ng.BilinearForm((stokes + inertia).Compile() * ng.dx(bonus_intorder=2), condense=True)
    equations = ng.BilinearForm(
        (stokes + ng.grad(u) * u * v).Compile() * ng.dx(bonus_intorder=2), nonassemble=True
    )
    residual, step = solution.vec.CreateVector(), solution.vec.CreateVector()
    for _ in range(20):
        equations.Apply(solution.vec, residual)
        jacobian.Assemble()
        residual.data += jacobian.harmonic_extension_trans * residual
        step.data = jacobian.mat.Inverse(space.FreeDofs(True), inverse="umfpack") * residual
        step.data += jacobian.harmonic_extension * step
        step.data += jacobian.inner_solve * residual
        solution.vec.data -= step
        if ng.Norm(step) < 1e-5 * ng.Norm(solution.vec):
            break

    equations.Apply(solution.vec, residual)
    lift = ng.GridFunction(space)
    lift.components[0].Set(ng.CF((1, 0)), definedon=mesh.Boundaries("cylinder"))
    return -500 * ng.InnerProduct(residual, lift.vec), space.ndof


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--order", type=int, default=9, help="of the velocity")
    parser.add_argument("--wall-size", type=float, default=0.03, help="of the elements on the cylinder")
    options = parser.parse_args()

    ng.ngsglobals.msg_level = 0
    ng.SetNumThreads(1)
    ng.SetHeapSize(10**8)
    started = time.perf_counter()
    cpu_started = time.process_time()
    value, unknowns = drag(graded_mesh(options.order, options.wall_size), options.order)
    seconds = {"total_s": time.perf_counter() - started, "cpu_s": time.process_time() - cpu_started}
    print(json.dumps({"drag": value, "unknowns": unknowns, **seconds}))


if __name__ == "__main__":
    main()
