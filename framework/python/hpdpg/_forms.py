"""What a PDE's or a goal's function writes into."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ._errors import PluginError
from ._expression import Expression, Operand, Tensor, described, flat, named, scalar, symbol
from ._graph import ONE, Graph, Kind, Node, formula

ROLES = ("primary", "gradient", "auxiliary")
SPACES = ("H1", "Hdiv", "Hcurl", "L2")
MAX_COMPONENTS = 300

Shape = int | tuple[int, int]

FIELD_ON_EDGE = "a field lives inside the elements; on edges use its trace"
TRACE_INSIDE = "a trace lives on the edges; inside the elements use a field"


class Recorder:
    """The variables and statements so far."""

    def __init__(self) -> None:
        self._graph = Graph()
        self._variables: list[dict[str, Any]] = []
        self._statements: list[dict[str, Any]] = []
        self.x: Expression = _data("x")
        self.y: Expression = _data("y")
        self.normal: Tensor = named(Tensor([_data("nx"), _data("ny")]), "normal")
        """The outward normal, on edges."""

    def _record(self, what: str, shown: Any, node: Node, **details: Any) -> None:
        self._statements.append(
            {"text": f"{what} `{shown!r}`", "node": self._graph.add(node), "about": details}
        )

    def _unknown(self, variable: int, kind: Kind, shape: Shape) -> Any:
        def entry(at: int) -> Expression:
            return Expression({None: Node({"variable": variable, "component": at}, (), frozenset([kind]))})

        return named(
            _arranged([entry(at) for at in range(_count(shape))], shape), self._variables[variable]["name"]
        )

    def _data(self) -> dict[str, Any]:
        return {"variables": self._variables, "nodes": self._graph.nodes, "statements": self._statements}


class Form(Recorder):
    """A first-order system in ultraweak form. On each element, all its terms add up to 0."""

    def __init__(self) -> None:
        super().__init__()
        self._used: set[int] = set()
        self._quantities: set[str] = set()

    def field(self, name: str, components: Shape = 1, role: str = "primary") -> Any:
        """An unknown inside the elements: a scalar, a vector, or with `(rows, columns)` a matrix.

        The role is `primary` for the solution, `gradient` for its gradient, flux or stress, and else `auxiliary`.
        """
        return self._unknown(
            self._declare(name, _one_of("role", role, ROLES), components), "field", components
        )

    def trace(self, name: str, components: Shape = 1) -> Any:
        """An unknown on the edges that is continuous: the values of a field."""
        return self._unknown(self._declare(name, "trace", components), "trace", components)

    def flux(self, name: str, components: Shape = 1) -> Any:
        """An unknown on each edge that its two elements see with opposite signs, as an outward flux."""
        return self._unknown(self._declare(name, "flux", components), "trace", components)

    def test(self, name: str, space: str, copies: int = 1) -> Any:
        """A test variable in `H1`, `Hdiv`, `Hcurl` or `L2`. Copies make a vector of scalars, or a matrix of vectors."""
        variable = self._declare(name, _one_of("space", space, SPACES), copies)

        def copy(at: int) -> Any:
            first, second = (Expression({Operand(variable, at, component, 0): ONE}) for component in (0, 1))
            # A vector with a curl is one with a divergence, turned by a right angle.
            return {"Hdiv": Tensor([first, second]), "Hcurl": Tensor([-second, first])}.get(space, first)

        return named(_arranged([copy(at) for at in range(_count(copies))], copies), name)

    def volume(self, term: Any) -> None:
        """Adds each element's integral of a function of the fields, times test variables or their derivatives."""
        for operand, node in self._parts("volume term", term, "trace", TRACE_INSIDE):
            name, space = (self._variables[operand.variable][key] for key in ("name", "kind"))
            allowed = {"H1": (0, 1, 2), "L2": (0,)}.get(space, (0, 1 + operand.component))
            if operand.derivative not in allowed:
                has = {"Hdiv": "only `div`", "Hcurl": "only `curl`"}.get(space, "no derivative")
                raise _senseless("volume term", term, f"`{name}` is in {space}, and so has {has}")
            self._record("the volume term", term, node, volume=operand)

    def edges(self, term: Any) -> None:
        """Adds the integral around each element of multiples of the traces, times test variables."""
        for operand, node in self._parts("edge term", term, "field", FIELD_ON_EDGE):
            if operand.derivative:
                raise _senseless("edge term", term, "a test variable has no derivative on edges")
            self._record("the edge term", term, node, edges=operand)

    def prescribe(self, on: Any, trace: Any, value: Any) -> None:
        """Sets a trace or a flux on sides, to data or to an expression in other traces, as in a Robin condition.

        `on` is a name, a tag or a list of them. `"all"` stands for the sides on which neither this trace nor the
        other trace of its unknown has a condition.
        """
        for target, node in self._pairs("prescribe", trace, "trace", value):
            self._record("the condition", symbol(value), node, on=_plain(on), trace=target)

    def exact(self, field: Any, value: Any) -> None:
        """Gives a field's exact solution, against which errors are measured."""
        self._give("exact", field, value)

    def initial(self, field: Any, value: Any) -> None:
        """Gives the value at which a nonlinear iteration starts, in place of 0."""
        self._give("initial", field, value)

    def quantity(self, name: str, value: Any) -> None:
        """Offers an expression that is linear in the traces to goals on the boundary, beside the traces."""
        if name in self._quantities:
            raise PluginError(f"two quantities are called `{name}`")
        self._quantities.add(name)
        self._record(
            "the quantity",
            scalar(value),
            _without("quantity", value, "field", FIELD_ON_EDGE),
            quantity=str(name),
        )

    def parameter(self, name: str, value: Any) -> None:
        """Offers a coefficient to test norms, such as `diffusion`."""
        self._record(
            "the parameter",
            scalar(value),
            _without("parameter", value, "trace", TRACE_INSIDE),
            parameter=str(name),
        )

    def _give(self, what: str, field: Any, value: Any) -> None:
        for target, node in self._pairs(what, field, "field", value):
            if node.kinds:
                raise _senseless(f"{what} value", value, "it must not depend on the unknowns")
            self._record(f"the {what} value", symbol(value), node, **{what: target})

    def _declare(self, name: str, kind: str, shape: Shape) -> int:
        if not (isinstance(name, str) and name.isidentifier()):
            raise PluginError(f"a variable needs a name such as `u`, not {name!r}")
        if any(variable["name"] == name for variable in self._variables):
            raise PluginError(f"two variables are called `{name}`")
        for own in (variable["name"] for variable in self._variables):
            if f"{own}_imag" == name or f"{name}_imag" == own:
                raise PluginError(
                    f"`{own}` and `{name}` clash, since files call an imaginary part `NAME_imag`"
                )
        self._variables.append({"name": str(name), "kind": kind, "count": _count(shape)})
        return len(self._variables) - 1

    def _parts(self, what: str, term: Any, barred: Kind, reason: str) -> list[tuple[Operand, Node]]:
        given = symbol(term)
        if not isinstance(given, Expression):
            raise _senseless(
                what, given, f"it is {described(given)}, not a scalar; multiply vectors with `@`"
            )
        parts = [(operand, node) for operand, node in given._parts.items() if operand]
        if None in given._parts:
            raise _senseless(what, given, "a summand has no test variable")
        if any(barred in node.kinds for _, node in parts):
            raise _senseless(what, given, reason)
        for operand, node in parts:
            self._graph.add(node)
            self._used.add(operand.variable)
        self._used.update(node["variable"] for node in self._graph.nodes if "variable" in node)
        return parts

    def _pairs(self, method: str, unknown: Any, kind: Kind, value: Any) -> list[tuple[tuple[int, int], Node]]:
        """Each component of an unknown, with its value. One scalar serves for all."""
        targets = [list(entry._parts.values()) for entry in flat(symbol(unknown))]
        if not all(len(own) == 1 and "variable" in own[0].what and kind in own[0].kinds for own in targets):
            raise PluginError(f"`{method}` takes a {kind} or a component of one, not `{symbol(unknown)!r}`")
        values = flat(symbol(value))
        if len(values) not in (1, len(targets)):
            raise PluginError(
                f"`{unknown!r}` is {described(unknown)}, "
                f"but its value `{symbol(value)!r}` is {described(symbol(value))}"
            )
        nodes = [_without("value", own, None, "") for own in values] * (len(targets) // len(values))
        return [
            ((own.what["variable"], own.what["component"]), node)
            for (own,), node in zip(targets, nodes, strict=True)
        ]

    def _data(self) -> dict[str, Any]:
        if not any(variable["kind"] == "primary" for variable in self._variables):
            raise PluginError("the form has no primary field; declare one with `form.field`")
        for number, variable in enumerate(self._variables):
            if number not in self._used:
                raise PluginError(f"`{variable['name']}` is in no term of the form")
        return super()._data()


class GoalForm(Recorder):
    """A goal: the sum of integrals, and of values at points."""

    def __init__(self, variables: list[tuple[str, str, int]]) -> None:
        super().__init__()
        self._variables = [{"kind": kind, "name": name, "count": count} for kind, name, count in variables]

    def field(self, name: str) -> Any:
        """A field of the PDE: a scalar, or the vector of its components."""
        return self._find("field", name, "field")

    def trace(self, name: str) -> Any:
        """A trace or a flux of the PDE."""
        return self._find("trace", name, "trace")

    def quantity(self, name: str) -> Any:
        """A quantity that the PDE offers on the boundary, such as `normal-derivative`."""
        return self._find("quantity", name, "trace")

    def volume(self, term: Any) -> None:
        """Adds the integral over the domain of any function of the fields."""
        self._record(
            "the integrand",
            scalar(term),
            _without("integrand", term, "trace", TRACE_INSIDE),
            on=None,
            at=None,
        )

    def point(self, at: Any, term: Any) -> None:
        """Adds the value of any function of the fields at a point `[x, y]`."""
        self._record(
            "the value", scalar(term), _without("value", term, "trace", TRACE_INSIDE), on=None, at=_plain(at)
        )

    def boundary(self, on: Any, term: Any) -> None:
        """Adds the integral over sides, or over `"all"`, of a function that is linear in the traces and quantities."""
        self._record(
            "the integrand",
            scalar(term),
            _without("integrand", term, "field", FIELD_ON_EDGE),
            on=_plain(on),
            at=None,
        )

    def _find(self, what: str, name: str, kind: Kind) -> Any:
        known = {own["name"]: number for number, own in enumerate(self._variables) if own["kind"] == what}
        if name not in known:
            raise PluginError(f"the PDE has no {what} `{name}`; it has: {', '.join(known)}")
        return self._unknown(known[name], kind, self._variables[known[name]]["count"])

    def _data(self) -> dict[str, Any]:
        if not any("variable" in node for node in self._graph.nodes):
            raise PluginError(
                "the goal has no term in the unknowns; call `form.volume`, `form.point` or `form.boundary`"
            )
        return super()._data()


def _data(name: str) -> Expression:
    return Expression({None: formula(name)}, name)


def _plain(value: Any) -> Any:
    """Sides or a point, as a manifest would have them."""
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if not isinstance(value, str | int | float):
        raise PluginError(f"expected a name, a number or a list of them, not `{value!r}`")
    return value


def _count(shape: Any) -> int:
    sizes = shape if isinstance(shape, tuple) and len(shape) == 2 else (shape,)
    if not all(isinstance(size, int) and size > 0 for size in sizes) or math.prod(sizes) > MAX_COMPONENTS:
        raise PluginError(f"expected a number of components from 1 to {MAX_COMPONENTS}, not {shape!r}")
    return int(math.prod(sizes))


def _arranged(entries: list[Any], shape: Shape) -> Any:
    if isinstance(shape, tuple):
        return Tensor(Tensor(entries[at : at + shape[1]]) for at in range(0, len(entries), shape[1]))
    return entries[0] if shape == 1 else Tensor(entries)


def _one_of(what: str, given: Any, known: tuple[str, ...]) -> str:
    if given not in known:
        raise PluginError(f"the {what} must be one of {', '.join(known)}, not {given!r}")
    return str(given)


def _without(what: str, value: Any, barred: Kind | None, reason: str) -> Node:
    given = scalar(value)
    if any(given._parts):
        raise _senseless(what, given, "it must have no test variable")
    if barred in given._plain().kinds:
        raise _senseless(what, given, reason)
    return given._plain()


def _senseless(what: str, term: Any, reason: str) -> PluginError:
    return PluginError(f"the {what} `{symbol(term)!r}` makes no sense: {reason}")
