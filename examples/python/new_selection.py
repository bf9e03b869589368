"""From an idea for selection to its rank among the stock ones: `python new_selection.py`."""

import numpy as np

import hpdpg


@hpdpg.selection("pays-off")
def pays_off(view, gain=0.4):
    """Raises the order where that multiplies the error by less than `gain`, and lowers it where it hardly helps."""
    present = view.clamp(view.orders)
    ratios = view.patch_errors(view.clamp(present + 1)) / np.maximum(view.patch_errors(present), 1e-300)
    orders = view.clamp(present + (ratios < gain) - (ratios > np.sqrt(gain)))
    return orders, view.patch_errors(orders)


corner = {
    "name": "corner",
    "mesh": {"shape": "l-shape", "cells": 2},
    "pde": {"plugin": "poisson", "exact": "(x^2 + y^2)^(1/3) * sin(2/3 * (atan2(-x - y, y - x) + 3*pi/4))"},
    "scheme": {"plugin": "paper"},
    "adapt": {"cycles": 8, "growth": 1.4},
}

for check in hpdpg.check_plugin(pays_off):
    print(f"{check.verdict}: {check.name}: {check.finding}")

run = hpdpg.run(corner | {"selection": {"plugin": "pays-off"}})
print("u(-0.5, 0.5) =", run.evaluate([-0.5, 0.5], "u"))
run.plot_mesh().figure.savefig(run.path / "mesh.png")

rivals = [{"plugin": name} for name in ("patch", "marginal", "decay", "fixed")]
variants = [{"plugin": "pays-off", "gain": gain} for gain in (0.25, 0.4)]
study = hpdpg.sweep(corner | {"sweep": {"selection": variants + rivals, "repeats": 4}}, progress=False)
print(study.ranking("energy_error"))
study.plot_convergence("energy_error").figure.savefig(study.path / "convergence.png")
print("The report, which tells real differences from chance, is", study.path / "report.html")
