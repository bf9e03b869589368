"""Running an experiment, and reading its folder."""

from __future__ import annotations

import csv
import json
import warnings
from collections.abc import Callable, Mapping
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arrays, _display, _native, _plots
from ._arrays import Floats, Integers
from ._errors import InputError, RunWarning
from ._job import Job, PluginPath, absolute
from ._manifest import Manifest, PathLike, Source
from ._matrices import ElementSystem, Stability, TraceSystem, extreme_eigenvalues
from ._mesh import Mesh

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from scipy.sparse import csr_matrix

Stored = TypeVar("Stored", _native.Snapshot, _native.Matrices)

FORMAT = 1
COUNTS = ("cycle", "elements", "ndof", "unknowns", "p_max", "extra_solves", "newton_steps", "stages")
PHASES = ("seconds_select", "seconds_remesh", "seconds_solve", "seconds_goal", "seconds_confirm")

PARTS: dict[str, Callable[[Any], Any]] = {
    "modulus": np.abs,
    "phase": np.angle,
    "real": np.real,
    "imag": np.imag,
}


def run(
    manifest: Manifest,
    out: PathLike | None = None,
    *,
    set: Mapping[str, Any] | None = None,
    plugin_path: PluginPath = (),
    threads: int | None = None,
    resume: bool = False,
    force: bool = False,
    progress: bool = True,
) -> Run:
    """Runs one experiment, as `hpdpg run` does, and opens its folder.

    `manifest` is a path, or a dict with the same tables. `set` overrides keys, as in `{"adapt.cycles": 10}`.
    Without `out` the folder is `runs/<name>`, numbered if that is taken and neither `resume` nor `force` is given.
    A run that misses its accuracy warns, and has `result["reached"] == False`.
    """
    if resume and force:
        raise InputError("give either `resume` or `force`")
    paths = absolute(plugin_path)
    job = Job(paths, threads, progress=progress, out=out, fresh=not (resume or force))
    source = Source(manifest, set)
    with job.reporting(source):
        _native.run(job, source, bool(resume), bool(force))
        passed_over = [f"the run went on after a plugin's error: {told}" for told, _ in job.failures[:1]]
    assert job.folder
    finished = Run(job.folder, plugin_path=paths, threads=threads)
    for line in [*finished.record["notes"], f"the run is in {finished.path}"]:
        job.say(line)
    for warning in [*finished.record["warnings"], *passed_over]:
        warnings.warn(source.in_users_terms(warning), RunWarning, stacklevel=2)
    if finished.result.get("reached") is False:
        warnings.warn(f"not reached: {finished.result['reason']}", RunWarning, stacklevel=2)
    return finished


def open(
    folder: PathLike, cycle: int | None = None, *, plugin_path: PluginPath = (), threads: int | None = None
) -> Run:
    """Reads a run's folder. Its mesh and fields are those of `cycle`, by default the one that it delivers."""
    return Run(folder, cycle, plugin_path=plugin_path, threads=threads)


class Run:
    """A run's folder, with the mesh and fields of one of its cycles."""

    def __init__(
        self,
        folder: PathLike,
        cycle: int | None = None,
        *,
        plugin_path: PluginPath = (),
        threads: int | None = None,
    ) -> None:
        self.path: Path = Path(folder).absolute()
        self.record: dict[str, Any] = _read_record(self.path)
        """What `run.json` holds."""
        self.result: dict[str, Any] = self.record.get("result") or {}
        """Its `result`: `cycle`, `value`, `relative_error`, `reached` and `reason`. Empty until the run ends."""
        self.name: str = self.record["name"]
        self.status: str = self.record["status"]
        """`running`, `done`, `interrupted` or `failed`."""
        self._history_text = _read_history(self.path)
        self.history: dict[str, NDArray[Any]] = _columns(self._history_text, self.path)
        """The columns of `history.csv`, with NaN for what does not apply."""
        cycles = range(len(self.history.get("cycle", ())))
        if cycle is not None and (isinstance(cycle, bool) or cycle not in cycles):
            raise InputError(f"{self.path} has no cycle {cycle!r}; it has {len(cycles)}, counted from 0")
        self._cycle = None if cycle is None else int(cycle)
        self._plugin_path = absolute(plugin_path)
        self._threads = threads

    def at(self, cycle: int) -> Run:
        """The same run with the mesh and fields of another cycle."""
        self._require_unchanged()
        return Run(self.path, cycle, plugin_path=self._plugin_path, threads=self._threads)

    @property
    def fields(self) -> dict[str, int]:
        """The number of components of each field."""
        return dict(self._snapshot.fields()[:: 2 if self._snapshot.is_complex() else 1])

    @property
    def value(self) -> float | complex | None:
        """The first goal's value, which is complex if the goal is."""
        return _value(self.result)

    @property
    def values(self) -> dict[str, float | complex | None]:
        """The value of each goal, by name."""
        return {name: _value(own) for name, own in self.result.get("goals", {}).items()}

    @property
    def rates(self) -> dict[str, NDArray[Any]]:
        """The columns of `rates.csv`: each error, and as `<error>_order` its observed order in `ndof^(-1/2)`."""
        return _columns(_native.rates(self._history_text), self.path) if self.history else {}

    def matrix(self) -> csr_matrix:
        """The condensed system of the traces, without the prescribed ones. The cycle is solved again for it."""
        return self.system().matrix

    def system(self) -> TraceSystem:
        """That matrix with its right-hand side and the run's solution."""
        return TraceSystem._of(self._matrices.system())

    def element(self, index: int) -> ElementSystem:
        """An element's `form`, `gram` and `load`, before any field is eliminated."""
        if isinstance(index, bool) or index not in range(len(self.orders)):
            raise InputError(
                f"there is no element {index!r}; the mesh has {len(self.orders)}, counted from 0"
            )
        return ElementSystem._of(self._matrices.element(int(index)))

    @cached_property
    def stability(self) -> Stability:
        """The constant that the bound measures, and the least and largest eigenvalue of `matrix()`."""
        return Stability(self._matrices.stability_constant(), *extreme_eigenvalues(self.matrix()))

    @cached_property
    def mesh(self) -> Mesh:
        """The mesh. Curved elements are given by their corners."""
        return Mesh._of(self._snapshot.mesh())

    @cached_property
    def orders(self) -> Integers:
        """The order of each triangle."""
        return self._snapshot.orders()

    def evaluate(self, points: ArrayLike, field: str | None = None) -> NDArray[Any]:
        """A field, by default the first, at (n, 2) points: (n,) or (n, components). NaN is outside the domain.

        The points may have any shape that ends in 2, which the values then have in place of (n,).
        """
        array = _arrays.numbers("the points", points)
        if array.shape[-1:] != (2,):
            raise InputError(f"the points must have the shape (n, 2), not {array.shape}")
        return self._field_of(self._snapshot.evaluate(array), array.shape[:-1], field)

    def plot(
        self,
        field: str | None = None,
        component: int | None = None,
        *,
        part: str = "modulus",
        ax: Axes | None = None,
        **style: Any,
    ) -> Axes:
        """Colours the domain by a field: a component, or else its magnitude. `style` goes to `tripcolor`.

        Of a complex field it shows the `part`: `modulus`, `phase`, `real` or `imag`.
        """
        name = next(iter(self.fields)) if field is None else field
        lattice = _plots.Lattice.of(self.orders)
        places, values = self._snapshot.sample(lattice.points)
        shown = self._field_of(values, (len(places),), name)
        if component is not None and component not in range(self.fields[name]):
            raise InputError(f"`{name}` has no component {component}; it has {self.fields[name]}, from 0")
        if part not in PARTS or (part != "modulus" and shown.ndim == 2 and component is None):
            raise InputError(
                f"`part` is one of {', '.join(PARTS)}, and all but the first need a scalar or a component"
            )
        if shown.ndim == 2:
            name = f"|{name}|" if component is None else f"{name}[{component}]"
            shown = np.linalg.norm(shown, axis=1) if component is None else shown[:, component]
        if np.iscomplexobj(shown):
            name, shown = f"{part} of {name}", PARTS[part](shown)
            style = (_plots.PHASE if part == "phase" else {}) | style
        return _plots.field(ax, lattice, places, shown, name, style)

    def plot_mesh(self, *, ax: Axes | None = None, **style: Any) -> Axes:
        """Draws the elements, coloured by order. `style` goes to `PolyCollection`."""
        places, _ = self._snapshot.sample(_plots.OUTLINE)
        return _plots.mesh(ax, places.reshape(len(self.orders), -1, 2), self.orders, style)

    def plot_convergence(
        self, *columns: str, against: str = "ndof", ax: Axes | None = None, **style: Any
    ) -> Axes:
        """Plots columns of the history, by default the errors, against `ndof`, `seconds` or another column."""
        chosen = columns or [
            name for name in _plots.ERRORS if np.isfinite(self.history.get(name, np.nan)).any()
        ]
        curves = [(name, self._column(against), self._column(name)) for name in chosen]
        return _plots.convergence(ax, curves, against, "error", style)

    def __getstate__(self) -> dict[str, Any]:
        """A copy reads the fields from the folder again."""
        return {name: value for name, value in vars(self).items() if name not in ("_snapshot", "_matrices")}

    def __repr__(self) -> str:
        return f"<hpdpg.Run {self.name!r} in {self.path}: {self._summary()}>"

    def _repr_html_(self) -> str:
        remarks = [self.record.get("error"), self.result.get("reason"), *self.record["notes"]]
        heading = f"{self.name}: {self._summary()}"
        return _display.page(
            heading, self.path, [*remarks, *self.record["warnings"]], _display.history(self.history)
        )

    def _summary(self) -> str:
        parts = [self.status, f"{len(self.history.get('cycle', ()))} solves"]
        if self.value is not None:
            parts.append(f"value {self.value:.12g}")
        if self.result.get("relative_error") is not None:
            parts.append(f"relative error at most {self.result['relative_error']:.2e}")
        if self.result.get("reached") is not None:
            parts.append("reached" if self.result["reached"] else "not reached")
        return ", ".join(parts)

    def _column(self, name: str) -> Floats:
        """A column of the history, or the method's `seconds` up to the end of each cycle, as the report has them."""
        if name == "seconds":
            wall = np.nansum([self.history[phase] for phase in PHASES if phase in self.history], axis=0)
            processor = self.history.get("seconds_processor", np.nan)
            return np.cumsum(np.where(np.isnan(processor), wall, processor))
        if name not in self.history:
            raise InputError(f"the history has no column `{name}`; it has: {', '.join(self.history)}")
        return self.history[name].astype(np.float64)

    def _field_of(self, values: Floats, shape: tuple[int, ...], field: str | None) -> NDArray[Any]:
        """One field, from the values of all at points of this shape."""
        parts = 2 if self._snapshot.is_complex() else 1
        rest = values.reshape(*shape, parts * sum(self.fields.values()))
        for name, components in self.fields.items():
            if field in (name, None):
                own = rest[..., :components]
                whole = own + 1j * rest[..., components : 2 * components] if parts == 2 else own
                return (whole[..., 0] if components == 1 else whole).copy()
            rest = rest[..., parts * components :]
        raise InputError(f"there is no field `{field}`; the fields are: {', '.join(self.fields)}")

    @cached_property
    def _snapshot(self) -> _native.Snapshot:
        return self._opened(_native.Snapshot)

    @cached_property
    def _matrices(self) -> _native.Matrices:
        return self._opened(_native.Matrices)

    def _opened(self, kind: type[Stored]) -> Stored:
        self._require_unchanged()
        job = Job(self._plugin_path, self._threads)
        with job.reporting():
            stored = kind(job, self.path, self._cycle)
        for warning in stored.warnings():
            warnings.warn(warning, RunWarning, stacklevel=3)
        return stored

    def _require_unchanged(self) -> None:
        """The fields are read late, and must not be those of a run that has since taken the folder."""
        if _read_history(self.path) != self._history_text:
            raise InputError(f"the run in {self.path} has changed since it was opened; open it again")


def _read_record(folder: Path) -> dict[str, Any]:
    try:
        record = json.loads((folder / "run.json").read_bytes())
    except (FileNotFoundError, NotADirectoryError):
        raise InputError(f"{folder} is not a run folder: it has no run.json") from None
    except (OSError, ValueError) as cause:
        raise InputError(f"{folder} has a damaged run.json: {cause}") from None
    if not (isinstance(record, dict) and {"format", "name", "status", "notes", "warnings"} <= record.keys()):
        raise InputError(f"{folder} has a run.json that is not hpdpg's")
    if record["format"] != FORMAT:
        raise InputError(f"{folder} has format {record['format']}, but this hpdpg reads format {FORMAT}")
    return record


def _value(result: dict[str, Any]) -> float | complex | None:
    real: float | None = result.get("value")
    imaginary = result.get("value_imag")
    return real if real is None or imaginary is None else complex(real, imaginary)


def _read_history(folder: Path) -> str:
    try:
        return (folder / "history.csv").read_text(encoding="utf-8-sig", errors="replace")
    except FileNotFoundError:
        return ""


def _columns(text: str, folder: Path) -> dict[str, NDArray[Any]]:
    header, *rows = [row for row in csv.reader(text.splitlines()) if row] or [[]]
    try:
        table = np.array([[float(cell or "nan") for cell in row] for row in rows]).reshape(
            len(rows), len(header)
        )
    except ValueError as cause:
        raise InputError(f"{folder} has a damaged history.csv: {cause}") from None
    return {
        name: column.astype(np.int64) if name in COUNTS and np.isfinite(column).all() else column.copy()
        for name, column in zip(header, table.T, strict=True)
    }
