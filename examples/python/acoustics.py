"""Sound in a duct with an impedance wall, at the frequency `omega`: `-i omega (p, u) + (div u, grad p) = 0`."""

import hpdpg


@hpdpg.pde("acoustics", complex=True)
def acoustics(form: hpdpg.Form, omega: float = 6.0, impedance: float = 2.0) -> None:
    p, u = form.field("p"), form.field("u", 2, role="gradient")
    phat, uhat = form.trace("phat"), form.flux("uhat")
    q, v = form.test("q", "H1"), form.test("v", "Hdiv")
    form.volume(-1j * omega * (p * q + u @ v) - u @ q.grad - p * v.div)
    form.edges(uhat * q + phat * (v @ form.normal))
    # A plane wave at this angle, with its reflection in the wall at x = 1.
    cos, sin = 0.8, 0.6
    reflection = (impedance * cos - 1) / (impedance * cos + 1)
    along, across = (hpdpg.exp(1j * omega * phase) for phase in (sin * form.y, cos * (form.x - 1)))
    wave = along * (across + reflection / across)
    form.prescribe("right", uhat, phat / impedance)
    form.prescribe("all", phat, wave)
    form.exact(p, wave)
    form.exact(u, wave.grad / (1j * omega))
