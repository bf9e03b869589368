"""What the tests share. They test the installed package."""

import subprocess
import sys
from pathlib import Path

import matplotlib
import pytest

matplotlib.use("agg")


@pytest.fixture(autouse=True)
def _own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path))
    for variable in ("HPDPG_PLUGIN_PATH", "HPDPG_CONFIG", "HPDPG_OUTPUT_ROOT"):
        monkeypatch.delenv(variable, raising=False)


@pytest.fixture
def strategies():
    """The file with a strategy of each kind."""
    return Path(__file__).parents[3] / "examples/python/strategies.py"


@pytest.fixture
def layer():
    """A small problem with a boundary layer."""
    return {
        "mesh": {"shape": "rectangle", "cells": 3},
        "pde": {"plugin": "poisson", "exact": "exp(8 * (x - 1)) * sin(2 * y + 1)"},
        "adapt": {"cycles": 2},
        "output": {"report": False},
    }


@pytest.fixture
def command():
    """Runs the package's `hpdpg` command, which must end with the status given."""

    def run(*words, status=0):
        line = [sys.executable, "-m", "hpdpg", *map(str, words)]
        ended = subprocess.run(line, capture_output=True, text=True, check=False)
        assert ended.returncode == status, ended.stdout + ended.stderr
        return ended.stdout + ended.stderr

    return run


@pytest.fixture
def same_history():
    """Compares two runs exactly, times aside."""
    import numpy as np

    def compare(first, second):
        assert list(first.history) == list(second.history)
        for name, column in first.history.items():
            if not name.startswith("seconds"):
                np.testing.assert_array_equal(column, second.history[name], err_msg=name)

    return compare
