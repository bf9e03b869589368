"""Many runs from one manifest, and their ranking."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from . import _display, _native, _plots
from ._arrays import Floats
from ._errors import InputError, RunWarning
from ._job import Job, PluginPath, absolute
from ._manifest import Manifest, PathLike, Source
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

    Cases that are up to date are skipped. One that fails or misses its accuracy warns, and stops no other.
    """
    paths = absolute(plugin_path)
    job = Job(paths, threads, progress=progress, out=out)
    source = Source(manifest, set)
    with job.reporting(source):
        rows = _native.sweep(job, source)
    assert job.folder
    cases = []
    for row in rows:
        folder = job.folder / row["folder"]
        run = Run(folder, plugin_path=paths, threads=threads) if row["status"] == "done" else None
        error = row["error"] and source.in_users_terms(row["error"])
        cases.append(
            Case(row["label"], row["repeat"], dict(row["settings"]), row["status"], error, folder, run)
        )
        if error:
            warnings.warn(f"failed: {row['label']}: {error}", RunWarning, stacklevel=2)
        elif run and run.result.get("reached") is False:
            warnings.warn(f"not reached: {row['label']}: {run.result['reason']}", RunWarning, stacklevel=2)
    job.say(f"the comparison is in {job.folder / 'report.html'}")
    return Sweep(job.folder, cases)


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


class Rank(NamedTuple):
    """What it costs the runs of a case to reach an error. It is infinite for a run that does not."""

    label: str
    cost: float
    """The median."""
    least: float
    greatest: float


@dataclass(frozen=True)
class Ranking:
    """Cases by what it costs them to reach one error, the cheapest first."""

    column: str
    level: float
    cost: str
    ranks: list[Rank]

    def __iter__(self) -> Iterator[Rank]:
        return iter(self.ranks)

    def __len__(self) -> int:
        return len(self.ranks)

    def __getitem__(self, index: int) -> Rank:
        return self.ranks[index]

    def __str__(self) -> str:
        rows = ("{:>4}  {:>9}  {:>9}  {:>9}  {}".format(*row) for row in self._rows())
        return "\n".join([self._heading(), *rows])

    def _repr_html_(self) -> str:
        return _display.page(self._heading(), None, [], self._rows())

    def _heading(self) -> str:
        return f"{self.cost} to reach {self.column} = {self.level:.2e}"

    def _rows(self) -> list[list[str]]:
        digits = 3 if self.cost.startswith("seconds") else 0
        rows = [["rank", "median", "least", "greatest", "case"]]
        for number, (label, *costs) in enumerate(self.ranks, 1):
            rows.append(
                [str(number), *(f"{cost:.{digits}f}" if cost < np.inf else "never" for cost in costs), label]
            )
        return rows


@dataclass(frozen=True)
class Sweep:
    """The cases of a sweep. Its folder has `report.html` and `summary.csv`."""

    path: Path
    cases: list[Case]

    def __iter__(self) -> Iterator[Case]:
        return iter(self.cases)

    def __len__(self) -> int:
        return len(self.cases)

    @property
    def runs(self) -> list[Run]:
        """The runs that are done."""
        return [case.run for case in self.cases if case.run]

    def ranking(
        self, column: str = "energy_error", cost: str = "ndof", level: float | None = None
    ) -> Ranking:
        """Ranks the cases of one problem by the `ndof`, `seconds` or other cost at which an error falls to `level`.

        By default that is the lowest level which most runs of every case reach. The report also tests which
        differences are more than chance.
        """
        curves: dict[str, list[Floats | None]] = {}
        for case in self.cases:
            curves.setdefault(case.label, []).append(_curve(case.run, cost, column) if case.run else None)
        if level is None:
            bests = [
                sorted(curve[:, 1].min() for curve in runs if curve is not None) for runs in curves.values()
            ]
            if not any(bests):
                raise InputError(f"no finished case has values of `{column}`")
            level = max(best[len(best) // 2] for best in bests if best)
        ranks = []
        for label, runs in curves.items():
            costs = [np.inf if curve is None else _cost_to_reach(curve, level) for curve in runs]
            ranks.append(Rank(label, float(np.median(costs)), min(costs), max(costs)))
        return Ranking(column, float(level), cost, sorted(ranks, key=lambda rank: rank.cost))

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
        return _display.page(f"{len(self.runs)} of {len(self)} runs done", self.path, errors, rows)


def _curve(run: Run, cost: str, column: str) -> Floats | None:
    """The cost and the size of the error in each cycle that has both."""
    curve = np.column_stack([run._column(cost), abs(run._column(column))])
    known: Floats = curve[np.isfinite(curve).all(axis=1)]
    return known if len(known) else None


def _cost_to_reach(curve: Floats, level: float) -> float:
    """Where a curve first falls to a level, interpolated on logarithmic scales."""
    (below,) = np.nonzero(curve[:, 1] <= level)
    if below.size == 0:
        return np.inf
    ends = curve[max(below[0] - 1, 0) : below[0] + 1][::-1]
    if not (ends > 0).all():
        return float(ends[0, 0])
    return float(np.exp(np.interp(np.log(level), np.log(ends[:, 1]), np.log(ends[:, 0]))))
