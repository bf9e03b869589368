"""Bratu's problem `-Lap u = power exp(u)`, and its total source as a goal."""

import hpdpg


@hpdpg.pde("reaction")
def reaction(form: hpdpg.Form, power: float = 1.0) -> None:
    u, sigma = form.field("u"), form.field("sigma", 2, role="gradient")
    uhat, qhat = form.trace("uhat"), form.flux("qhat")
    v, tau = form.test("v", "H1"), form.test("tau", "Hdiv")
    form.volume(sigma @ tau + u * tau.div + sigma @ v.grad - power * hpdpg.exp(u) * v)
    form.edges(-uhat * (tau @ form.normal) - qhat * v)
    form.prescribe("all", uhat, 0)


@hpdpg.goal("heat")
def heat(form: hpdpg.GoalForm, power: float = 1.0) -> None:
    form.volume(power * hpdpg.exp(form.field("u")))
