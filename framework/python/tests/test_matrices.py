"""A run's matrices, and a selection's memory."""

import numpy as np
import pytest
from scipy.sparse.linalg import spsolve

import hpdpg


def test_the_elements_add_up_to_the_global_system_whose_solution_is_the_runs(layer):
    run = hpdpg.run(layer)
    matrix, load, solution, names = run.system()
    np.testing.assert_allclose(spsolve(matrix.tocsc(), load), solution, atol=1e-9)
    assert set(names) == {"uhat", "qhat"}

    total = np.zeros(matrix.shape)
    for element in map(run.element, range(len(run.orders))):
        whole = element.form.T @ np.linalg.solve(element.gram, element.form)
        fields, free = np.isin(element.columns, ["u", "sigma_0", "sigma_1"]), element.unknowns >= 0
        coupling = whole[np.ix_(fields, free)]
        condensed = whole[np.ix_(free, free)] - coupling.T @ np.linalg.solve(
            whole[np.ix_(fields, fields)], coupling
        )
        total[np.ix_(element.unknowns[free], element.unknowns[free])] += condensed
    np.testing.assert_allclose(total, run.matrix().toarray(), atol=1e-9 * abs(total).max())
    np.testing.assert_allclose(run.stability[1:], np.linalg.eigvalsh(total)[[0, -1]], rtol=1e-6)
    assert set(element.rows) == {"v", "tau_0", "tau_1"}
    with pytest.raises(hpdpg.InputError, match="no element -1"):
        run.element(-1)


def test_the_stability_constant_grows_towards_a_resonance():
    def constant(detuning):
        pde = {"plugin": "poisson", "reaction": -2 * np.pi**2 * (1 - detuning), "source": 1}
        manifest = {"mesh": {"shape": "rectangle"}, "pde": pde, "space": {"order": 5}, "adapt": {"cycles": 0}}
        return hpdpg.run(manifest).stability.constant

    assert constant(1e-3) / constant(1e-2) == pytest.approx(10, rel=0.05)


@pytest.mark.parametrize("scheme", ["paper", "bisection", "guarded"])
def test_a_selections_memory_follows_the_mesh_and_survives_a_resumption(layer, scheme, same_history):
    seen = []

    @hpdpg.selection("historian")
    def historian(view):
        seen.append((view.centroids[:, 0], dict(view.memory)))
        view.memory.setdefault("first_x", view.centroids[:, 0])
        view.memory["calls"] = view.memory.get("calls", 0) + 1
        return view.clamp(view.orders + (view.memory["calls"] % 2 == 0))

    manifest = layer | {"selection": {"plugin": "historian"}, "scheme": {"plugin": scheme}}
    whole = hpdpg.run(manifest, "whole", set={"adapt.cycles": 4})
    x, memory = seen[-1]
    assert seen[0][1] == {} and memory["calls"].min() >= 3
    assert np.corrcoef(x, memory["first_x"])[0, 1] > 0.7
    hpdpg.run(manifest, "broken")
    same_history(hpdpg.run(manifest, "broken", set={"adapt.cycles": 4}, resume=True), whole)


def test_reference_errors_are_the_best_approximation_errors(layer):
    found = []

    @hpdpg.selection("curious")
    def curious(view):
        found.append(view.reference_errors())
        return view.orders

    problem = layer | {"pde": {"plugin": "poisson", "exact": "x^2"}, "selection": {"plugin": "curious"}}
    hpdpg.run(problem, set={"adapt.cycles": 1})
    whole, quartered = found[0]
    # On a half of a square of side h, x has the variance h^2 / 18.
    np.testing.assert_allclose(whole[:, 0], 2 / 3 / np.sqrt(18) * np.sqrt(1 / 18), rtol=1e-8)
    np.testing.assert_allclose(quartered[:, 0], whole[:, 0] / 2, rtol=1e-8)
    np.testing.assert_allclose(whole[:, 1:], 0, atol=1e-10)
