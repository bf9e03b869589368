"""Many runs from one manifest."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from . import _display, _native, _plots, _ranking
from ._errors import RunWarning
from ._job import Job, PluginPath, absolute
from ._manifest import Manifest, PathLike, Source
from ._ranking import Ranking
from ._run import Run

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def sweep(
    manifest: Manifest,
    out: PathLike | None = None,
    *,
    set: Mapping[str, Any] | None = None,
    plugin_path: PluginPath = (),
    threads: int | None = None,
    progress: bool = True,
) -> Sweep:
    """Runs every combination in the manifest's `sweep` table, as `hpdpg sweep` does, but within this process.

    Cases that are up to date are skipped. One that fails or misses its accuracy warns, and stops no other. So
    does a list that changes a setting which it does not name.
    """
    paths = absolute(plugin_path)
    job = Job(paths, threads, progress=progress, out=out)
    source = Source(manifest, set)
    with job.reporting(source):
        found = _native.sweep(job, source)
    assert job.folder
    for warning in found["warnings"]:
        warnings.warn(warning, RunWarning, stacklevel=2)
    cases = []
    for row in found["cases"]:
        folder = job.folder / row["folder"]
        run = Run(folder, plugin_path=paths, threads=threads) if row["status"] == "done" else None
        error = row["error"] and source.in_users_terms(row["error"])
        settings = dict(row["settings"])
        cases.append(
            Case(row["label"], row["repeat"], settings, row["status"], error, folder, run, row["problem"])
        )
        if error:
            warnings.warn(f"failed: {row['label']}: {error}", RunWarning, stacklevel=2)
        elif run and run.result.get("reached") is False:
            warnings.warn(f"not reached: {row['label']}: {run.result['reason']}", RunWarning, stacklevel=2)
    study = Sweep(
        job.folder,
        cases,
        {label: dict(settings) for label, settings in found["differences"]},
        found["measure"],
    )
    for line in [*study._difference_lines(), f"the comparison is in {job.folder / 'report.html'}"]:
        job.say(line)
    return study


@dataclass(frozen=True)
class Case:
    """One run of a sweep."""

    label: str
    """What tables call it; its repeats share it."""
    repeat: int | None
    settings: dict[str, str]
    """The value of each swept key."""
    status: str
    error: str | None
    path: Path
    run: Run | None
    """None unless it is done."""
    problem: str | None = None
    """A hash that is the same for all cases which solve one problem. None if the manifest is refused."""


@dataclass(frozen=True)
class Sweep:
    """The cases of a sweep. Its folder has `report.html`, `summary.csv`, `ranking.csv` and `rates.csv`."""

    path: Path
    cases: list[Case]
    differences: dict[str, dict[str, str]] = field(default_factory=dict)
    """Every setting that varies and is not itself a list, under the values of the lists that decide it."""
    measure: str | None = None
    """The error that the manifest's `sweep.measure` names."""

    def __iter__(self) -> Iterator[Case]:
        return iter(self.cases)

    def __len__(self) -> int:
        return len(self.cases)

    @property
    def runs(self) -> list[Run]:
        """The runs that are done."""
        return [case.run for case in self.cases if case.run]

    def ranking(self, column: str | None = None, cost: str = "ndof", level: float | None = None) -> Ranking:
        """Ranks each problem's cases by the `ndof`, `seconds` or other cost at which an error falls to `level`.

        The error is by default `measure`, or else `energy_error`. The level is by default the lowest which most
        runs of each of its cases reach. The report also tests which differences are more than chance.
        """
        # A case whose manifest is refused has no problem of its own.
        fallback = next((case.problem for case in self if case.problem), None)
        problems: dict[str | None, _ranking.Runs] = {}
        for case in self:
            problems.setdefault(case.problem or fallback, {}).setdefault(case.label, []).append(case.run)
        return _ranking.rank(list(problems.values()), column or self.measure or "energy_error", cost, level)

    def plot_convergence(
        self, column: str = "energy_error", *, against: str = "ndof", ax: Axes | None = None, **style: Any
    ) -> Axes:
        """Plots a column of every run's history. The repeats of a case share a colour."""
        curves = [
            (case.label, case.run._column(against), case.run._column(column)) for case in self if case.run
        ]
        return _plots.convergence(ax, curves, against, column, style)

    def __repr__(self) -> str:
        return f"<hpdpg.Sweep in {self.path}: {len(self.runs)} of {len(self)} runs done>"

    def _repr_html_(self) -> str:
        columns = ("ndof", "energy_error", "l2_error", "goal_error")
        rows = [["case", "repeat", "status", *columns]]
        for case in self.cases:
            last = [case.run.history[name][-1] if case.run else np.nan for name in columns]
            rows.append([case.label, _display.cell(case.repeat), case.status, *map(_display.cell, last)])
        errors = [f"{case.label}: {case.error}" for case in self.cases if case.error]
        remarks = [*errors, "\n".join(self._difference_lines())]
        return _display.page(f"{len(self.runs)} of {len(self)} runs done", self.path, remarks, rows)

    def _difference_lines(self) -> list[str]:
        lines = [
            f"  {label}: " + "; ".join(f"{key} = {value}" for key, value in settings.items())
            for label, settings in self.differences.items()
        ]
        return ["with every default filled in, the cases differ in:", *lines] if lines else []
