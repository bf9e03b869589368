#!/usr/bin/env python3
"""Solves the boundary layer problem on the unit square with NGSolve, in hpdpg's default discretisation.

The unknowns are the ultraweak solution w = (u, sigma, uhat, qhat) and the representative e of its residual:

    (e, z)_V + b(w, z) = (f, v)    for all test functions z = (v, tau)
    b(w', e)           = 0         for all trial functions w'

so the energy error is |e|_V. Prints the errors and the seconds as one line of JSON.
"""

import argparse
import json
import os
import time
from pathlib import Path

# Read when NGSolve is imported. Threads inside each small element matrix would fight those over the elements.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import ngsolve as ng
from netgen import meshing

VELOCITY = ng.CF((1, 1))


def medit_rows(lines, keyword):
    """The rows of a section of a Medit file as hpdpg writes it: the keyword, the count, a row a line."""
    start = lines.index(keyword) + 2
    return [line.split() for line in lines[start : start + int(lines[start - 1])]]


def load_mesh(path):
    """Every edge that the file lists becomes part of the Dirichlet boundary."""
    lines = [line.strip() for line in path.read_text().splitlines()]
    mesh = meshing.Mesh(dim=2)
    square, sides = mesh.AddRegion("square", dim=2), mesh.AddRegion("sides", dim=1)
    points = {
        str(number): mesh.Add(meshing.MeshPoint(meshing.Pnt(float(x), float(y), 0)))
        for number, (x, y, _) in enumerate(medit_rows(lines, "Vertices"), start=1)
    }
    for *corners, _ in medit_rows(lines, "Triangles"):
        mesh.Add(meshing.Element2D(square, [points[corner] for corner in corners]))
    for *ends, _ in medit_rows(lines, "Edges"):
        mesh.Add(meshing.Element1D([points[end] for end in ends], index=sides))
    return ng.Mesh(mesh)


def exact_solution(eps):
    """The solution, its gradient, and the source that follows from them."""

    def profile(t):
        return t - (ng.exp((t - 1) / eps) - ng.exp(-1 / eps)) / (1 - ng.exp(-1 / eps))

    u = profile(ng.x) * profile(ng.y)
    gradient = ng.CF((u.Diff(ng.x), u.Diff(ng.y)))
    laplacian = u.Diff(ng.x).Diff(ng.x) + u.Diff(ng.y).Diff(ng.y)
    return u, gradient, VELOCITY * gradient - eps * laplacian


def ultraweak(trial, test, eps):
    """b(trial, test). NGSolve assembles a sum of simple integrals faster than the integral of a sum."""
    (u, sigma, uhat, qhat), (v, tau), normal = trial, test, ng.specialcf.normal(2)
    inside, sides = ng.dx, ng.dx(element_boundary=True)
    constitutive = sigma * tau * inside + u * ng.div(tau) * inside - uhat * (tau * normal) * sides
    volume_flux = eps * sigma * ng.grad(v) * inside - u * (VELOCITY * ng.grad(v)) * inside
    return constitutive + volume_flux + (qhat * normal) * v * sides


def scaled_v(left, right, root_area):
    """The terms of the integrand of (left, right)_V."""
    (v, tau), (w, rho) = left, right
    return [v * w, tau * rho, root_area * (ng.grad(v) * ng.grad(w)), root_area * ng.div(tau) * ng.div(rho)]


def solve(mesh, options):
    order, test_degree = options.p, options.p + options.dp
    data_degree = 2 * test_degree + options.bonus
    u, gradient, source = exact_solution(options.eps)

    started = time.perf_counter()
    root_area = ng.GridFunction(ng.L2(mesh, order=0))
    root_area.vec.FV().NumPy()[:] = ng.Integrate(1, mesh, order=0, element_wise=True).NumPy() ** 0.5
    space = (
        ng.L2(mesh, order=order)
        * ng.VectorL2(mesh, order=order)
        * ng.H1(mesh, order=order + 1, orderinner=0, dirichlet="sides")
        * ng.HDiv(mesh, order=order, orderinner=0)
        * ng.L2(mesh, order=test_degree)
        * ng.VectorL2(mesh, order=test_degree, piola=True)
    )
    (*w, e_v, e_tau), (*w_test, v, tau) = space.TnT()
    saddle = ng.BilinearForm(space, symmetric=True, condense=True)
    for term in scaled_v((e_v, e_tau), (v, tau), root_area):
        saddle += term * ng.dx
    saddle += ultraweak(w, (v, tau), options.eps)
    saddle += ultraweak(w_test, (e_v, e_tau), options.eps)
    load = ng.LinearForm((source * v).Compile() * ng.dx(bonus_intorder=options.bonus))
    solution = ng.GridFunction(space)
    ng.solvers.BVP(saddle.Assemble(), load.Assemble(), solution, inverse="sparsecholesky", print=False)
    u_h, sigma_h, _, _, *residual = solution.components
    energy_squared = ng.Integrate(sum(scaled_v(residual, residual, root_area)), mesh, order=2 * test_degree)
    seconds = time.perf_counter() - started

    def l2_norm(field):
        return ng.Integrate(ng.InnerProduct(field, field).Compile(), mesh, order=data_degree) ** 0.5

    return {
        "elements": mesh.ne,
        "l2_error_u": l2_norm(u_h - u),
        "l2_error_sigma": l2_norm(sigma_h - gradient),
        "energy_error": energy_squared**0.5,
        "total_s": seconds,
    }


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--mesh", type=Path, required=True, help="a Medit file that hpdpg wrote")
    parser.add_argument("--problem", choices=["layer"], default="layer")
    parser.add_argument("--method", choices=["native"], default="native", help="NGSolve's own condensation")
    parser.add_argument("--eps", type=float, default=0.1, help="the diffusion")
    parser.add_argument("--p", type=int, default=2, help="the order")
    parser.add_argument("--dp", type=int, default=2, help="the enrichment")
    parser.add_argument("--bonus", type=int, default=4, help="quadrature degrees beyond 2 (p + dp) for data")
    parser.add_argument("--threads", type=int, default=1)
    options = parser.parse_args()

    ng.ngsglobals.msg_level = 0
    ng.SetNumThreads(options.threads)
    # One element's saddle-point matrix must fit in this many bytes, several times over.
    ng.SetHeapSize(10**8)
    mesh = load_mesh(options.mesh)
    with ng.TaskManager():
        print(json.dumps(solve(mesh, options)))


if __name__ == "__main__":
    main()
