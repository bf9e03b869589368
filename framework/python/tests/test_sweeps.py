"""Sweeps."""

from pathlib import Path

import numpy as np
import pytest

import hpdpg


def test_a_sweep_ranks_functions_with_stock_plugins_and_notices_a_change(layer, capsys):
    order = 4

    @hpdpg.selection("constant")
    def constant(view):
        return order

    layer["adapt"] = {"cycles": 3, "dofs": 400}
    manifest = layer | {
        "space": {"order": 1},
        "sweep": {"selection.plugin": ["fixed", "constant"], "repeats": 2},
    }
    study = hpdpg.sweep(manifest, threads=2)
    assert [case.status for case in study] == ["done"] * 4
    assert (study.path / "report.html").exists()
    first, second = study.ranking("l2_error")
    assert "constant" in first.label
    assert first.least <= first.cost < second.cost < np.inf
    assert [rank.cost for rank in study.ranking(level=1e-300)] == [np.inf] * 2
    assert len(study.plot_convergence().get_legend().get_texts()) == 2
    assert "4 of 4 runs done" in study._repr_html_()

    capsys.readouterr()
    hpdpg.sweep(manifest)
    assert "4 up to date" in capsys.readouterr().out
    order = 3
    assert hpdpg.sweep(manifest).runs[-1].orders.max() == 3
    assert "2 up to date" in capsys.readouterr().out


def test_a_case_that_fails_stops_no_other(layer):
    @hpdpg.selection("fails")
    def fails(view):
        raise LookupError("not today")

    with pytest.warns(hpdpg.RunWarning, match="(?s)not today.*in fails"):
        study = hpdpg.sweep(layer | {"sweep": {"selection.plugin": ["fails", "fixed"]}})
    assert [case.status for case in study] == ["failed", "done"]
    assert study.ranking()[-1].cost == np.inf


def test_the_commands_workers_load_a_file_and_agree_with_python(layer, strategies, command, capsys):
    text = (hpdpg.run(layer | {"selection": {"plugin": "patch"}}).path / "manifest.toml").read_text()
    Path("study.toml").write_text(text + '\n[sweep]\n"selection.plugin" = ["patch", "numpy-patch"]\n')
    command("sweep", "study.toml", "--plugin-path", strategies, "--out", "study")
    stock, ours = hpdpg.sweep("study.toml", "study", plugin_path=strategies).runs
    assert "2 up to date" in capsys.readouterr().out
    np.testing.assert_array_equal(stock.history["energy_error"], ours.history["energy_error"])
