"""Dictionaries as the TOML that the host reads."""

import hashlib
import json
import os
import re
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from . import _native, _plugins
from ._errors import InputError
from ._mesh import Mesh

PathLike = str | os.PathLike[str]
Manifest = Mapping[str, Any] | PathLike

NAME = "experiment"
"""Stands for the file of a dictionary. It is the default name of the run, and files are found from here."""


class Source:
    """A manifest and its overrides. Meshes and large tables in it are files for as long as it is open."""

    def __init__(self, manifest: Manifest, overrides: Mapping[str, Any] | None) -> None:
        self._scratch: tempfile.TemporaryDirectory[str] | None = None
        self._keys: list[str] = []
        self.text: str | None = None
        if isinstance(manifest, Mapping):
            lines = dict(self._lines(manifest, ""))
            self.path = Path(NAME)
            self.text = "".join(f"{key} = {value}\n" for key, value in lines.items())
            self._keys = list(lines)
        elif isinstance(manifest, str | os.PathLike):
            self.path = Path(manifest)
        else:
            raise InputError(f"a manifest is a dict or a path, not {type(manifest).__name__}")
        if not isinstance(overrides, Mapping | None):
            raise InputError('`set` must be a dict, such as {"adapt.cycles": 10}')
        self.assignments = [f"{key}={self._value(value, key)}" for key, value in (overrides or {}).items()]

    def close(self) -> None:
        if self._scratch:
            self._scratch.cleanup()

    def in_users_terms(self, message: str) -> str:
        """Names keys in place of lines that the user has never seen."""

        def key(place: re.Match[str]) -> str:
            line = int(place[1]) - 1
            is_whole = place[0] == f"{NAME}:1:1" or line >= len(self._keys)
            return "the manifest" if is_whole else f"the manifest at {self._keys[line]}"

        if self._scratch:
            file = re.escape(self._scratch.name) + r"/\w+\.msh(: line \d+)?"
            message = re.sub(file, "the mesh from arrays", message)
            message = re.sub(re.escape(self._scratch.name) + r"/\w+\.csv", "its arrays as rows", message)
        return message if self.text is None else re.sub(rf"\b{NAME}:(\d+):\d+", key, message)

    def _lines(self, table: Mapping[str, Any], prefix: str) -> Iterator[tuple[str, str]]:
        """A line for each value, so that a line's number tells the key."""
        for name, value in table.items():
            key = prefix + _key(name)
            if prefix == "data." and (rows := _large_table(value)) is not None:
                text = "".join(",".join(map(repr, row)) + "\n" for row in rows.tolist())
                others = {own: item for own, item in value.items() if own not in _TABLE_ARRAYS}
                value = {"file": self._file(text.encode(), ".csv"), **others}
            if isinstance(value, Mapping) and value and not _is_mesh(value, key):
                yield from self._lines(value, key + ".")
            else:
                yield key, self._value(value, key)

    def _value(self, value: Any, key: str) -> str:
        if isinstance(value, np.ndarray | np.generic):
            value = value.tolist()
        if _is_mesh(value, key):
            value = self._mesh_table(value)
        if callable(value) and (plugin := _plugins.registered(value)):
            value = plugin.name
        if isinstance(value, bool):
            return str(value).lower()
        if isinstance(value, int | float):
            return repr(value)
        if isinstance(value, complex):
            return _text(f"{value.real!r} + {value.imag!r}j")
        if isinstance(value, str | os.PathLike):
            return _text(os.fspath(value))
        if isinstance(value, Mapping):
            entries = (f"{_key(name)} = {self._value(item, f'{key}.{name}')}" for name, item in value.items())
            return "{" + ", ".join(entries) + "}"
        if isinstance(value, Sequence) and not isinstance(value, bytes):
            return "[" + ", ".join(self._value(item, key) for item in value) + "]"
        hint = (
            "; write a formula as text, or register a strategy with its decorator" if callable(value) else ""
        )
        raise InputError(f"`{key}` is {type(value).__name__}, which a manifest cannot hold{hint}")

    def _mesh_table(self, given: Mesh | Mapping[str, Any]) -> dict[str, Any]:
        """The table of a mesh file with these arrays. Further keys of `[mesh]` stay."""
        table = {} if isinstance(given, Mesh) else dict(given)
        arrays = {name: table.pop(name) for name in _MESH_ARGUMENTS if name in table}
        if isinstance(given, Mesh):
            mesh = given
        elif "triangles" in arrays:
            mesh = Mesh(**arrays)
        else:
            raise InputError("`mesh.vertices` needs `mesh.triangles`")
        return {"file": self._file(_native.gmsh_text(mesh._data()).encode(), ".msh"), **table}

    def _file(self, contents: bytes, ending: str) -> Path:
        self._scratch = self._scratch or tempfile.TemporaryDirectory(prefix="hpdpg-")
        file = Path(self._scratch.name, hashlib.sha256(contents).hexdigest()[:16] + ending)
        file.write_bytes(contents)
        return file


_MESH_ARGUMENTS = ("vertices", "triangles", "boundaries", "regions", "edges", "edge_tags")

_TABLE_ARRAYS = ("x", "y", "values")

_MAX_INLINE_VALUES = 5000
"""A table with more goes into a file, since the size of a manifest is limited."""


def _large_table(table: Any) -> Any:
    """The rows of a table that is too large to be inline. Arrays that do not fit are left to the host."""
    if not isinstance(table, Mapping) or "file" in table or "x" not in table or "values" not in table:
        return None
    try:
        *axes, values = (np.asarray(table[name]) for name in _TABLE_ARRAYS if name in table)
    except ValueError:
        return None
    if values.size <= _MAX_INLINE_VALUES or any(axis.ndim != 1 for axis in axes):
        return None
    if values.shape == tuple(axis.size for axis in axes):
        axes = list(np.meshgrid(*axes, indexing="ij"))
    if any(array.shape != values.shape or array.dtype.kind not in "iuf" for array in (*axes, values)):
        return None
    return np.column_stack([array.ravel() for array in (*axes, values)]).astype(float)


def _is_mesh(value: Any, key: str) -> bool:
    is_table_of_arrays = isinstance(value, Mapping) and "vertices" in value and key.split(".")[-1] == "mesh"
    return is_table_of_arrays or isinstance(value, Mesh)


def _key(name: Any) -> str:
    return str(name) if re.fullmatch(r"[A-Za-z0-9_-]+", str(name)) else _text(str(name))


def _text(text: str) -> str:
    """JSON's escapes are TOML's, but for the character DEL."""
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")
