"""Maxwell's equations in the plane, for the time factor `exp(-i omega t)` and `mu = 1`.

    curl E - i omega H = 0,    curl H + i omega epsilon E = J

`E` is a vector and `H` a scalar. The sides are perfect conductors, and `J` drives a known field.
"""

import hpdpg


@hpdpg.pde("maxwell", complex=True, example='epsilon = "2 + x + 0.5j"')
def maxwell(form: hpdpg.Form, omega: float = 4.0, epsilon: float = 1.0) -> None:
    E, H = form.field("E", 2), form.field("H")
    Ehat, Hhat = form.flux("Ehat"), form.trace("Hhat")  # E along the edge, and H on it
    F, G = form.test("F", "Hcurl"), form.test("G", "H1")
    tangent = hpdpg.vector([-form.normal[1], form.normal[0]])

    field = hpdpg.vector(["sin(pi*y) * exp(x)", "1j * sin(pi*x) * cos(y)"])
    magnetic = field.curl / (1j * omega)
    current = magnetic.curl + 1j * omega * epsilon * field

    form.volume(E @ G.curl - 1j * omega * H * G)
    form.volume(H * F.curl + (1j * omega * epsilon * E - current) @ F)
    form.edges(Ehat * G - Hhat * (F @ tangent))
    form.prescribe("all", Ehat, 0)
    form.exact(E, field)
    form.exact(H, magnetic)
