"""Times the installed Python package for `cargo bench --bench peers`, and prints the seconds as JSON."""

import argparse
import json
import tempfile
import time
from pathlib import Path

import numpy as np

import hpdpg

ROOT = Path(__file__).parents[1]
STRATEGIES = ROOT / "examples/python/strategies.py"


def timed(work, *arguments, **keywords):
    started = time.perf_counter()
    result = work(*arguments, **keywords)
    return time.perf_counter() - started, result


def selection(options, out):
    """The least time of a run with the paper's rule in NumPy, and with `patch`. They take turns."""
    seconds = {"numpy-patch": [], "patch": []}
    errors = []
    for _ in range(options.repeats):
        for name, times in seconds.items():
            changes = {"selection.plugin": name, "adapt.cycles": options.cycles}
            common = {"threads": options.threads, "force": True, "progress": False, "plugin_path": STRATEGIES}
            elapsed, run = timed(hpdpg.run, options.manifest, out, set=changes, **common)
            times.append(elapsed)
            errors.append(run.history["energy_error"])
    is_same = all(np.array_equal(history, errors[0]) for history in errors)
    return {name: min(times) for name, times in seconds.items()} | {"same": is_same}


def bratu(options, out):
    """The least time to Bratu's integral, with the PDE in Python and in a manifest. They take turns."""
    manifest = ROOT / "experiments/nonlinear/bratu.toml"
    sides = {"reaction": {"pde": {"plugin": "reaction", "power": "lambda"}}, "conservation-law": {}}
    common = {
        "threads": 1,
        "force": True,
        "progress": False,
        "plugin_path": ROOT / "examples/python/bratu.py",
    }
    seconds = {name: [] for name in sides}
    for _ in range(options.repeats):
        for name, changes in sides.items():
            elapsed, run = timed(hpdpg.run, manifest, out, set=changes, **common)
            assert run.result["reached"]
            seconds[name].append(elapsed)
    return {name: min(times) for name, times in seconds.items()}


def evaluate(options):
    """The least time to open a run's folder and evaluate `u` at random points of the unit square."""
    points = np.random.default_rng(0).random((options.points, 2))

    def once():
        assert np.isfinite(hpdpg.open(options.folder, threads=options.threads).evaluate(points, "u")).all()

    return min(timed(once)[0] for _ in range(options.repeats))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("manifest", help="to adapt from")
    parser.add_argument("folder", help="of a run to evaluate")
    for name in ("cycles", "points", "repeats", "threads"):
        parser.add_argument(f"--{name}", type=int, required=True)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as out:
        print(json.dumps(selection(options, out) | bratu(options, out) | {"evaluate": evaluate(options)}))


if __name__ == "__main__":
    main()
