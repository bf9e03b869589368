"""PDEs and goals in Python."""

import math
import re
from pathlib import Path

import numpy as np
import pytest

import hpdpg

EXAMPLES = Path(__file__).parents[3] / "examples/python"
SQUARE = {"mesh": {"shape": "rectangle", "cells": 2}, "output": {"report": False}}


def variables(form):
    return (
        form.field("u"),
        form.field("sigma", 2, role="gradient"),
        form.trace("uhat"),
        form.flux("qhat"),
        form.test("v", "H1"),
        form.test("tau", "Hdiv"),
    )


def is_confirmed(run, exact, accuracy):
    return abs(run.value / exact - 1) <= run.result["relative_error"] <= accuracy


def test_bratus_integral_is_confirmed():
    manifest = SQUARE | {"pde": {"plugin": "reaction", "power": 6}, "goal": {"plugin": "volume"}}
    run = hpdpg.run(manifest | {"adapt": {"accuracy": 1e-9}}, plugin_path=EXAMPLES / "bratu.py")
    assert run.result["reached"] and run.value == pytest.approx(0.35296180418, rel=1e-9)


@pytest.mark.parametrize("name", ["acoustics", "maxwell"])
def test_an_example_converges_at_p_plus_1(name, command):
    assert len((EXAMPLES / "acoustics.py").read_text().splitlines()) < 25
    assert "rate" in command("check-plugin", EXAMPLES / f"{name}.py")
    manifest = SQUARE | {"pde": {"plugin": name}, "scheme": {"plugin": "uniform"}, "adapt": {"cycles": 3}}
    for order in (1, 3):
        run = hpdpg.run(manifest, set={"space.order": order}, plugin_path=EXAMPLES / f"{name}.py")
        for field in run.fields:
            assert run.rates[f"relative_error_{field}_order"][-1] == pytest.approx(order + 1, abs=0.1)


def test_a_form_gives_the_stock_solution_with_options_by_region_on_curves_and_is_called_once():
    calls = []

    @hpdpg.pde("heat")
    def heat(form, conductivity=1.0, walls="rim", model="robin"):
        calls.append(model)
        u, sigma, uhat, qhat, v, tau = variables(form)
        form.volume(sigma @ tau + u * tau.div + conductivity * sigma @ v.grad - "1 + x" * v)
        form.edges(qhat * v - uhat * (tau @ form.normal))
        if model == "robin":
            form.prescribe(walls, qhat, 2 * uhat - form.normal[0])
        form.prescribe("all", uhat, 0)

    holes = [{"circle": {"center": [0.6, 0], "radius": 0.1}, "sides": "pipe"}]
    mesh = {"shape": "disc", "holes": holes, "regions": [{"name": "core", "circle": {"radius": 0.3}}]}
    common, by_region = SQUARE | {"mesh": mesh, "adapt": {"cycles": 0}}, {"core": 5, "all": "1 + y^2"}
    ours = hpdpg.run(common | {"pde": {"plugin": "heat", "conductivity": by_region}})
    robin = [{"on": "rim", "robin": {"c": 2, "g": "nx"}}]
    stock = hpdpg.run(
        common | {"pde": {"plugin": "poisson", "diffusion": by_region, "source": "1 + x", "boundary": robin}}
    )
    points = [[0.1, 0.1], [-0.7, 0.6]]
    np.testing.assert_allclose(ours.evaluate(points), stock.evaluate(points), rtol=1e-8)
    assert calls == ["robin"]
    with pytest.raises(hpdpg.InputError, match=r"conductivity.*`z`"):
        hpdpg.run(common | {"pde": {"plugin": "heat", "conductivity": "1 + z"}})


def test_a_system_of_vectors_and_matrices_passes_the_checks():
    @hpdpg.pde("lame")
    def lame(form):
        u, gradient = form.field("u", 2), form.field("G", (2, 2), role="gradient")
        uhat, that = form.trace("uhat", 2), form.flux("that", 2)
        v, tau = form.test("v", "H1", 2), form.test("tau", "Hdiv", 2)
        exact = hpdpg.vector(["sin(2*x + y)", "exp(x*y)"])

        def stress(of):
            return of + of.T + 3 * of.trace * np.eye(2)

        form.volume(hpdpg.inner(gradient, tau) + u @ tau.div)
        form.volume(hpdpg.inner(stress(gradient), v.grad) + stress(exact.grad).div @ v)
        form.edges(-uhat @ (tau @ form.normal) - that @ v)
        form.prescribe("top", that, stress(exact.grad) @ form.normal)
        form.prescribe("left", that[1], (stress(exact.grad) @ form.normal)[1])
        form.prescribe("all", uhat, exact)
        form.exact(u, exact)
        form.exact(gradient, exact.grad)

    assert {check.verdict for check in hpdpg.check_plugin(lame)} == {"ok"}


def test_nonlinear_and_complex_goals_are_confirmed():
    @hpdpg.goal("mixed")
    def mixed(form):
        u, sigma = form.field("u"), form.field("sigma")
        form.volume(sigma @ sigma)
        form.point([0.5, 0.25], hpdpg.exp(u))
        form.boundary("top", 1j * form.quantity("normal-derivative"))

    pde = {"plugin": "poisson", "exact": "sin(pi*x) * sin(pi*y)"}
    run = hpdpg.run(SQUARE | {"pde": pde, "goal": {"plugin": "mixed"}, "adapt": {"accuracy": 1e-7}})
    assert is_confirmed(run, math.pi**2 / 2 + math.exp(math.sqrt(0.5)) - 2j, 1e-7)

    @hpdpg.goal("intensity")
    def intensity(form):
        form.volume(abs(form.field("u")) ** 2)

    pde = {"plugin": "helmholtz", "wavenumber": 5, "exact": "exp(5j*x) * (1 + y)"}
    run = hpdpg.run(SQUARE | {"pde": pde, "goal": {"plugin": "intensity"}, "adapt": {"accuracy": 1e-7}})
    assert isinstance(run.value, float) and is_confirmed(run, 7 / 3, 1e-7)
    np.testing.assert_allclose(run.evaluate([0.3, 0.5]), 1.5 * np.exp(1.5j), rtol=1e-3)
    assert run.evaluate([[0.3, 0.5]], "sigma").shape == (1, 2)
    assert run.plot("u", part="phase").figure.axes[1].get_ylabel() == "phase of u"


def test_a_threshold_that_the_first_mesh_does_not_reach_is_found():
    @hpdpg.goal("clipped")
    def clipped(form):
        form.point([0.4, 0.6], hpdpg.maximum(form.field("u"), abs(hpdpg.sqrt(-0.81 + 0j))))

    pde = {"plugin": "poisson", "exact": "exp(-1000 * ((x - 0.4)^2 + (y - 0.6)^2))"}
    run = hpdpg.run(SQUARE | {"pde": pde, "goal": {"plugin": "clipped"}, "adapt": {"accuracy": 1e-3}})
    assert is_confirmed(run, 1, 1e-3)


def test_a_nonlinear_complex_pde_with_a_real_solution_and_a_source_by_comparison_is_confirmed():
    @hpdpg.pde("cubic", complex=True)
    def cubic(form):
        u, sigma, uhat, qhat, v, tau = variables(form)
        exact = hpdpg.expression("sin(pi*x) * sin(pi*y)")
        source = hpdpg.where((form.x > 2) == 0, exact**3 - exact.grad.div, 0)
        form.volume(sigma @ tau + u * tau.div + sigma @ v.grad + (abs(u) ** 2 * u - source) * v)
        form.edges(-uhat * (tau @ form.normal) - qhat * v)
        form.prescribe("all", uhat, 0)

    manifest = {"pde": {"plugin": "cubic"}, "goal": {"plugin": "volume"}, "adapt": {"accuracy": 1e-6}}
    assert is_confirmed(hpdpg.run(SQUARE | manifest), 4 / math.pi**2, 1e-6)


def test_a_nonlinear_complex_pde_is_confirmed():
    @hpdpg.pde("kerr", complex=True)
    def kerr(form):
        u, sigma, uhat, qhat, v, tau = variables(form)
        exact = hpdpg.expression("exp(3j*x) * (1 + 0.3*y)")
        source = -exact.grad.div - (4 + exact * exact.conjugate()) * exact
        form.volume(sigma @ tau + u * tau.div + sigma @ v.grad - ((4 + abs(u) ** 2) * u + source) * v)
        form.edges(-uhat * (tau @ form.normal) - qhat * v)
        form.prescribe("all", uhat, exact)
        form.exact(u, exact)

    run = hpdpg.run(SQUARE | {"pde": {"plugin": "kerr"}, "adapt": {"accuracy": 1e-6}})
    assert run.history["relative_error_u"][-1] <= run.result["relative_error"] <= 1e-6


@pytest.mark.parametrize(
    ("statement", "words"),
    [
        ("form.volume(sigma * tau)", "`sigma * tau` makes no sense: `*` needs a scalar"),
        (
            "form.volume(sigma @ v.grad - 1)",
            "`sigma @ v.grad - 1` makes no sense: a summand has no test variable",
        ),
        ("form.volume(v * u * v)", "`v * u * v` makes no sense: both factors have a test variable"),
        ("form.volume(hpdpg.exp(v))", "`exp(v)` makes no sense: it must be linear"),
        ("form.volume(u.grad @ tau)", "`u.grad` makes no sense: only data and test variables"),
        ("form.volume(u * v.grad.div)", "`v.grad.div` makes no sense: a test variable has no second"),
        ("form.volume(u * tau[0].dy)", "`u * tau[0].dy` makes no sense: `tau` is in Hdiv"),
        ("form.volume(u * tau)", "`u * tau` makes no sense: it is a vector of 2"),
        ("form.volume(u + tau)", "`u + tau` makes no sense: a scalar and a vector of 2 do not add"),
        ("form.volume(uhat * v)", "`uhat * v` makes no sense: a trace lives on the edges"),
        ("form.volume(u * tau @ form.normal)", "`u * tau @ normal` makes no sense: the normal exists only"),
        ("form.volume(1j * u * v)", "`1j * u * v` makes no sense: it is complex"),
        ("form.volume('sin(z)' * v)", "`'sin(z)' * v` makes no sense: `sin(z)` has an error"),
        ("form.volume(math.exp(u) * v)", "`u` is no number yet"),
        ("form.edges(u * v)", "`u * v` makes no sense: a field lives inside"),
        ("form.edges(uhat**2 * v)", "`uhat ** 2 * v` makes no sense: it must be linear in the traces"),
        ("form.edges(3 * v)", "`3 * v` makes no sense: each of its summands needs a trace"),
        ("form.prescribe('top', u, 0)", "`prescribe` takes a trace or a component of one, not `u`"),
        ("form.prescribe('lid', qhat, 0)", "the mesh has no boundary `lid`"),
        (
            "form.prescribe('top', qhat, 2 * qhat)",
            "`2 * qhat` makes no sense: a trace cannot be given in terms of itself",
        ),
        ("form.field('w')", "`w` is in no term"),
        ("form.field('u')", "two variables are called `u`"),
    ],
)
def test_a_term_that_makes_no_sense_is_shown(statement, words):
    @hpdpg.pde("wrong")
    def wrong(form):
        u, sigma, uhat, qhat, v, tau = variables(form)
        form.volume(sigma @ tau + u * tau.div + sigma @ v.grad - v)
        form.edges(-uhat * (tau @ form.normal) - qhat * v)
        form.prescribe("all", uhat, 0)
        eval(statement, {"hpdpg": hpdpg, "math": math}, locals())

    with pytest.raises(hpdpg.InputError, match=re.escape(words)):
        hpdpg.run(SQUARE | {"pde": {"plugin": "wrong"}})
