"""Runs, their folders, meshes from arrays, values and plots."""

import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import numpy as np
import pytest

import hpdpg

CUBIC = {"plugin": "poisson", "exact": "x^3 - 2*x*y + y^2"}
ONE_SOLVE = {"space": {"order": 3}, "adapt": {"cycles": 0}, "output": {"report": False}}
SQUARE = [[0, 0], [1, 0], [1, 1], [0, 1]]


def test_a_dict_a_path_and_the_command_give_one_history(layer, command, same_history):
    of_dict = hpdpg.run(layer, threads=1)
    manifest = of_dict.path / "manifest.toml"
    command("run", manifest, "--out", "command")
    assert of_dict.history["cycle"].tolist() == [0, 1, 2]
    same_history(of_dict, hpdpg.run(manifest, "path", threads=2))
    same_history(of_dict, hpdpg.open("command"))


def test_progress_has_a_row_for_each_cycle(layer, capsys):
    hpdpg.run(layer, progress=False)
    assert capsys.readouterr().out == ""
    hpdpg.run(layer)
    assert [line.split()[0] for line in capsys.readouterr().out.splitlines()[:4]] == ["cycle", "0", "1", "2"]


def test_no_run_is_lost_unasked(layer):
    first = hpdpg.run(layer, set={"adapt.cycles": 0})
    assert hpdpg.run(layer, set={"adapt.cycles": 0}).path != first.path
    with pytest.raises(hpdpg.InputError, match="force=True"):
        hpdpg.run(layer, first.path)
    assert len(hpdpg.run(layer, first.path, force=True).history["cycle"]) == 3
    with pytest.raises(hpdpg.InputError, match="has changed"):
        first.evaluate([[0.5, 0.5]])


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"adapt": {"cycels": 1}}, "at adapt.cycels.*cycles"),
        ({"pde": {"plugin": "poisson", "exact": "sin("}}, "at pde.exact"),
        ({"pde": {"plugin": "poisson", "exact": np.sin}}, "formula as text"),
        ({"adapt": {"cycles": None}}, "adapt.cycles.*NoneType"),
        ({"selection": {"plugin": "nobody"}}, "no selection plugin"),
        ({"mesh": {"vertices": SQUARE, "triangles": [[0, 1, 4]]}}, "from 0 to 3"),
        ({"mesh": {"vertices": SQUARE, "triangles": [[0, 1, 2], [0, 1, 3]]}}, "mesh from arrays"),
    ],
)
def test_bad_input_is_named(layer, change, words):
    with pytest.raises(hpdpg.InputError, match=words):
        hpdpg.run(layer | change)


def test_only_a_run_folder_opens():
    with pytest.raises(hpdpg.InputError, match="not a run folder"):
        hpdpg.open(".")


def test_a_missed_accuracy_warns_and_returns_the_run(layer):
    with pytest.warns(hpdpg.RunWarning, match="not reached"):
        run = hpdpg.run(layer | {"adapt": {"accuracy": 1e-12, "cycles": 1}})
    assert run.result["reached"] is False


def test_values_are_those_of_a_polynomial_solution():
    run = hpdpg.run(ONE_SOLVE | {"mesh": {"shape": "rectangle"}, "pde": CUBIC})
    points = np.random.default_rng(1).random((500, 2))
    x, y = points.T
    np.testing.assert_allclose(run.evaluate(points, field="u"), x**3 - 2 * x * y + y**2, atol=1e-10)
    np.testing.assert_allclose(
        run.evaluate(points, "sigma"), np.c_[3 * x**2 - 2 * y, 2 * y - 2 * x], atol=1e-9
    )
    np.testing.assert_array_equal(run.evaluate(np.asfortranarray(points)[::2]), run.evaluate(points)[::2])
    assert run.evaluate(points.reshape(5, 100, 2), "sigma").shape == (5, 100, 2)
    assert run.evaluate(np.empty((0, 2))).shape == (0,)
    assert np.isnan(run.evaluate([[2, 0], [np.nan, 0], [np.inf, 0]])).all()
    with pytest.raises(hpdpg.InputError, match="shape"):
        run.evaluate(points.T)
    with pytest.raises(hpdpg.InputError, match="u, sigma"):
        run.evaluate(points, "p")


def test_each_cycle_has_its_own_mesh(layer):
    run = hpdpg.run(layer)
    for cycle in range(3):
        earlier = run.at(cycle)
        assert len(earlier.mesh.triangles) == run.history["elements"][cycle]
        assert hpdpg.View.cost(earlier.orders).sum() == run.history["ndof"][cycle]
        assert earlier.mesh.areas.sum() == pytest.approx(1)


def test_a_mesh_from_arrays_keeps_its_names():
    sides = {"cold": lambda x, y: x == 0, "hot": [[1, 2]], "walls": lambda x, y: (y == 0) | (y == 1)}
    # One triangle is clockwise.
    mesh = hpdpg.Mesh(SQUARE, [[0, 1, 2], [0, 3, 2]], sides, {"lower": lambda x, y: y < x, "upper": [1]})
    conditions = [
        {"on": "cold", "dirichlet": 0},
        {"on": "hot", "dirichlet": 2},
        {"on": "walls", "neumann": 0},
    ]
    problem = ONE_SOLVE | {"pde": {"plugin": "poisson", "boundary": conditions}}
    run = hpdpg.run(problem | {"mesh": mesh})
    again = hpdpg.run(problem | {"mesh": run.mesh.bisect([0])[0]})
    assert set(again.mesh.boundaries) == set(sides)
    assert sorted(again.mesh.regions) == [1, 1, 2, 2]
    np.testing.assert_allclose([run.evaluate([0.3, 0.6]), again.evaluate([0.3, 0.6])], 0.6, atol=1e-11)


def test_bisection_keeps_a_mesh_conforming():
    random = np.random.default_rng(2)
    mesh = hpdpg.Mesh(SQUARE, [[0, 1, 2], [0, 2, 3]], {"left": lambda x, y: x == 0})
    for _ in range(10):
        marked = random.random(len(mesh.triangles)) < 0.3
        fine, parents = mesh.bisect(marked)
        assert (np.bincount(parents)[marked] >= 2).all()
        np.testing.assert_allclose(np.bincount(parents, fine.areas), mesh.areas)
        np.testing.assert_array_equal(mesh.locate(fine.centroids), parents)
        mesh = fine
    # Euler's formula fails where a node hangs.
    assert len(mesh.triangles) == 2 * len(mesh.vertices) - len(mesh.edges) - 2 > 50
    assert np.ptp(mesh.vertices[mesh.boundaries["left"], 1], axis=1).sum() == 1


def test_a_curved_domain_is_shown_as_it_is():
    run = hpdpg.run(ONE_SOLVE | {"mesh": {"shape": "disc", "radius": 2}, "pde": CUBIC})
    np.testing.assert_allclose(np.linalg.norm(run.mesh.vertices[run.mesh.boundaries["rim"]], axis=2), 2)
    x, y = np.concatenate([path.vertices for path in run.plot_mesh().collections[0].get_paths()]).T
    assert np.isclose(np.hypot(x, y), 2).sum() > 6 * len(run.mesh.boundaries["rim"])


def test_plots_show_the_run(layer):
    run = hpdpg.run(layer)
    assert run.plot("u").collections[0].get_array().max() == pytest.approx(1, abs=0.05)
    assert run.plot("sigma", 0).collections[0].get_array().max() == pytest.approx(8, abs=0.5)
    np.testing.assert_array_equal(run.plot_mesh().collections[0].get_array(), run.orders)
    ax = run.plot_convergence()
    np.testing.assert_array_equal(ax.lines[0].get_ydata(), run.history["energy_error"])
    ax.figure.savefig("convergence.png")


def test_a_notebook_shows_names_as_text(layer):
    run = hpdpg.run(layer | {"name": '<script>"é\x7f\\'})
    assert run.name == '<script>"é\x7f\\'
    assert "<script>" not in run._repr_html_()
    assert f"<td>{run.history['energy_error'][-1]:.3e}</td>" in run._repr_html_()


def test_other_threads_run_and_an_interrupt_keeps_the_finished_cycles(layer, same_history):
    def interrupt():
        while not Path("out/history.csv").exists():
            time.sleep(0.002)
        os.kill(os.getpid(), signal.SIGINT)

    # A shell's background job starts with the signal ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Thread(target=interrupt, daemon=True).start()
    endless = layer | {"adapt": {"cycles": 1000, "growth": 1}}
    with pytest.raises(KeyboardInterrupt, match="finished cycles"):
        hpdpg.run(endless, "out", progress=False)
    stopped = hpdpg.open("out")
    assert stopped.status == "interrupted"
    more = {"adapt.cycles": len(stopped.history["cycle"])}
    same_history(hpdpg.run(endless, "out", set=more, resume=True), hpdpg.run(endless, set=more))


def test_the_thread_that_imports_the_package_may_end(layer):
    program = f"""
import threading

def on_a_thread(work):
    thread = threading.Thread(target=work)
    thread.start()
    thread.join()

on_a_thread(lambda: __import__("hpdpg"))
import hpdpg
for _ in range(3):
    on_a_thread(lambda: print(hpdpg.run({layer}, progress=False).status))
"""
    ended = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=False)
    assert (ended.returncode, ended.stdout.split()) == (0, ["done"] * 3), ended.stderr


def test_a_run_is_pickled_after_its_fields_were_read(layer):
    run = hpdpg.run(layer).at(1)
    value, triangles = run.evaluate([0.3, 0.6]), run.mesh.triangles
    copy = pickle.loads(pickle.dumps(run))
    assert copy.evaluate([0.3, 0.6]) == value
    np.testing.assert_array_equal(copy.mesh.triangles, triangles)


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_child_that_is_forked_during_a_run_does_not_keep_its_folder_locked(layer):
    reader, writer = os.pipe()
    children = []

    @hpdpg.selection("forks")
    def forks(view):
        children.append(os.fork())
        if children[-1] == 0:
            os.close(writer)
            os.read(reader, 1)
            os._exit(0)
        return view.orders

    try:
        hpdpg.run(layer | {"selection": {"plugin": "forks"}}, "out")
        assert children
        assert hpdpg.run(layer, "out", force=True).status == "done"
    finally:
        os.close(writer)
        os.close(reader)
        for child in children:
            os.waitpid(child, 0)


@pytest.mark.parametrize("count", [5, 400])
def test_a_table_may_be_arrays_of_any_size(count):
    x, y = np.linspace(0, 1, count), np.linspace(1, 0, count + 1)
    table = {"x": x, "y": y, "values": x[:, None] + 4 * y, "interpolation": "linear"}
    goal = {"plugin": "point", "at": [0.5, 0.25]}
    pde = {"plugin": "poisson", "boundary": [{"on": "all", "dirichlet": "k(x, y)"}]}
    manifest = {"data": {"k": table}, "mesh": {"shape": "rectangle"}, "pde": pde, "goal": goal}
    assert hpdpg.run(manifest | ONE_SOLVE).history["goal_value"][0] == pytest.approx(1.5)


def test_each_goal_has_its_value_by_name():
    goals = [{"plugin": "integral", "of": "u^2"}, {"name": "top", "plugin": "maximum", "of": "u"}]
    pde = {"plugin": "poisson", "exact": "x + 2 * y"}
    run = hpdpg.run({"mesh": {"shape": "rectangle"}, "pde": pde, "goal": goals} | ONE_SOLVE)
    assert run.values == pytest.approx({"integral": 8 / 3, "top": 3})
    assert run.value == run.values["integral"]
