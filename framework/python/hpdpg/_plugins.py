"""Functions as plugins: the decorators, their registry, and files of them."""

from __future__ import annotations

import hashlib
import inspect
import sys
from collections.abc import Callable
from contextvars import ContextVar
from dataclasses import dataclass
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any, TypeVar
from uuid import uuid4

import numpy as np

from . import _adapters, _options, _source
from ._errors import InputError, OptionError

Function = TypeVar("Function", bound=Callable[..., Any])

TAKES = {bool: "true or false", int: "number", float: "number", str: "text", list: "list"}


class Plugin:
    """A function with its name. The parameters after those that the host fills are its options."""

    def __init__(
        self, kind: str, name: str, function: Any, version: str, scheme: str, example: str, is_complex: bool
    ) -> None:
        if not isinstance(function, FunctionType):
            raise InputError(f"the {kind} `{name}` must be a plain function, not {type(function).__name__}")
        self.kind = kind
        self.name = name
        self.version = version
        self.preferred_scheme = scheme
        self.example = example
        self.is_complex = is_complex
        self.function = function
        self.description = " ".join(
            (inspect.getdoc(function) or "A Python function.").split("\n\n")[0].split()
        )
        # Now, since the file may be edited before the run.
        self._text = _source.text_of(function)

        parameters = _signature(function).parameters.values()
        named = [one for one in parameters if one.kind not in (one.VAR_POSITIONAL, one.VAR_KEYWORD)]
        filled = [one for one in named if one.default is one.empty and one.kind != one.KEYWORD_ONLY]
        self._adapter = _adapters.OF_KIND[kind]
        self._arity = len(filled)
        if not 1 <= self._arity <= len(self._adapter.PARAMETERS):
            expected = ", ".join(self._adapter.PARAMETERS)
            raise InputError(
                f"the {kind} `{name}` must take ({expected}), and then only options with defaults"
            )
        self._options = {one.name: one.default for one in named if one not in filled}
        if "plugin" in self._options:
            raise InputError(f"the {kind} `{name}` cannot have an option called `plugin`")

    @property
    def options(self) -> list[tuple[str, str, Any]]:
        """The name of each, what it takes, and its default if a manifest can hold that."""
        defaults = {key: _plain(default) for key, default in self._options.items()}
        return [(key, self._takes(default) or "value", default) for key, default in defaults.items()]

    def _takes(self, value: Any) -> str | None:
        is_coefficient = self._adapter.TAKES_COEFFICIENTS and type(value) in (int, float, str, dict)
        return "a number, text or a table" if is_coefficient else TAKES.get(type(value))

    def configure(self, given: dict[str, Any]) -> _adapters.Adapter:
        options = {}
        for key, takes, default in self.options:
            if key not in given and self._options[key] is inspect.Parameter.empty:
                raise OptionError(key, "is required")
            if key in given and default is not None and self._takes(given[key]) != takes:
                raise OptionError(key, f"expected {takes}, like the default {default!r}, not {given[key]!r}")
            # A default keeps its own type, such as a tuple or an array.
            if key in given and given[key] != default:
                is_array = isinstance(self._options[key], np.ndarray)
                options[key] = np.array(given[key]) if is_array else given[key]
            if self._adapter.TAKES_COEFFICIENTS:
                options[key] = _options.for_form(key, options.get(key, self._options[key]))
        return self._adapter(lambda *arguments: self.function(*arguments[: self._arity], **options))

    def script(self) -> Script:
        keywords = {
            "complex": self.is_complex,
            "version": self.version,
            "scheme": self.preferred_scheme,
            "example": self.example,
        }
        arguments = [repr(self.name), *(f"{key}={value!r}" for key, value in keywords.items() if value)]
        registration = f"hpdpg.{self.kind.replace('-', '_')}({', '.join(arguments)})"
        code = self.function.__code__
        try:
            source = _source.module_of(self.function, self._text, registration)
        except Exception as cause:
            # Users' objects may raise anything. A hash that never recurs is safe: no result is reused.
            source = (
                f"{self._text or ''}# what it refers to cannot be read ({type(cause).__name__}): {uuid4()}\n"
            )
        return Script(f"{code.co_filename}:{code.co_firstlineno}", source, [self])


@dataclass
class Script:
    """Plugins, and the code whose hash stands for them."""

    place: str
    source: str
    plugins: list[Plugin]


Registry = dict[tuple[str, str], Plugin]

_SESSION: Registry = {}
_of_file: ContextVar[Registry] = ContextVar("the plugins of the file that is being loaded")


def scripts() -> list[Script]:
    """The functions that this interpreter has registered."""
    return [plugin.script() for plugin in list(_SESSION.values())]


def registered(function: Any) -> Plugin | None:
    """The plugin that a function was last registered as."""
    return next((plugin for plugin in reversed(_SESSION.values()) if plugin.function is function), None)


def load(path: Path) -> Script:
    """Runs a file. Its plugins belong to the job that names it, as those of a library do."""
    code = path.read_bytes()
    module = ModuleType(f"hpdpg_plugin_{hashlib.sha256(code).hexdigest()[:16]}")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module
    found: Registry = {}
    token = _of_file.set(found)
    sys.path.insert(0, str(path.parent))
    try:
        exec(compile(code, path, "exec", dont_inherit=True), vars(module))
    except SystemExit as ending:
        raise InputError(f"it calls sys.exit({ending.code!r})") from None
    finally:
        sys.path.remove(str(path.parent))
        _of_file.reset(token)
    source = code.decode(errors="replace") + _source.local_imports(vars(module))
    return Script(str(path), source, list(found.values()))


def _signature(function: FunctionType) -> inspect.Signature:
    if sys.version_info >= (3, 14):
        from annotationlib import Format

        # It would evaluate the annotations, whose names may be imported only for a type checker.
        return inspect.signature(function, annotation_format=Format.FORWARDREF)
    return inspect.signature(function)


def _plain(default: Any) -> Any:
    """A default as a value of a manifest, or None."""
    if isinstance(default, np.ndarray | np.generic):
        default = default.tolist()
    if isinstance(default, list | tuple):
        items = [_plain(item) for item in default]
        return None if None in items else items
    return default if type(default) in TAKES else None


def _decorator(
    kind: str, name: str, version: str, example: str, scheme: str = "", is_complex: bool = False
) -> Callable[[Function], Function]:
    if not (isinstance(name, str) and name.isprintable() and name.split() == [name]):
        raise InputError(
            f'a plugin needs a name of one word, as in @hpdpg.{kind.replace("-", "_")}("my-rule")'
        )

    def register(function: Function) -> Function:
        plugin = Plugin(kind, name, function, str(version), str(scheme), str(example), bool(is_complex))
        # A cell that runs again replaces its earlier function.
        _of_file.get(_SESSION)[kind, name] = plugin
        return function

    return register


def pde(
    name: str, *, complex: bool = False, version: str = "", example: str = ""
) -> Callable[[Function], Function]:
    """Registers `function(form)` as a PDE. It is called to state the `Form`, and never within a solve.

    With `complex` every variable is complex. Further parameters are options of its table in the manifest: a number
    may be given there as an expression or a table by region. `example` has the options for its checks as lines of TOML.
    """
    return _decorator("pde", name, version, example, is_complex=complex)


def goal(name: str, *, version: str = "", example: str = "") -> Callable[[Function], Function]:
    """Registers `function(form)` as a goal. It is called once, to state the `GoalForm`."""
    return _decorator("goal", name, version, example)


def selection(
    name: str, *, scheme: str = "", version: str = "", example: str = ""
) -> Callable[[Function], Function]:
    """Registers `function(view)` as a selection.

    It returns each element's next order and the energy error expected with it, as `(orders, errors)` or as
    `Choices`. Orders alone stand for `(orders, view.patch_errors(orders))`. Further parameters are options of its
    table in the manifest. `scheme` runs if the manifest names none, and `example` has the options for its checks
    as lines of TOML.
    """
    return _decorator("selection", name, version, example, scheme)


def anisotropy(name: str, *, version: str = "", example: str = "") -> Callable[[Function], Function]:
    """Registers `function(view)` or `function(view, choices)` as an anisotropy rule.

    It returns each element's next shape, as `(aspect_ratios, angles)` or as `Shapes`.
    """
    return _decorator("anisotropy", name, version, example)


def scheme(name: str, *, version: str = "", example: str = "") -> Callable[[Function], Function]:
    """Registers `function(step, present)` as a scheme.

    It returns what becomes the next cycle: `(mesh, orders)`, a view from `step.solve`, or `present`.
    """
    return _decorator("scheme", name, version, example)


def test_norm(name: str, *, version: str = "", example: str = "") -> Callable[[Function], Function]:
    """Registers `function(system, elements)` as a test norm.

    It returns pairs `(weight, test function)`, for the sum of `weight |test function|^2` on each element. A weight
    is a number or has one for each element. The test functions must be the same in every call.
    """
    return _decorator("test-norm", name, version, example)


# pytest would take it for a test wherever it is imported.
vars(test_norm)["__test__"] = False
