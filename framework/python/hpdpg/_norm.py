"""The expressions that a test norm is written in."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

from ._errors import PluginError

VALUE, BY_X, BY_Y = range(3)

Powers = tuple[tuple[int, float], ...]
"""Pairs of a number of one of the system's coefficients and its exponent."""


@dataclass(frozen=True)
class Coefficient:
    """A product of a number and powers of the problem's coefficients, which may vary in space."""

    factor: float
    powers: Powers = ()

    __array_ufunc__ = None

    def __mul__(self, other: float | Coefficient) -> Coefficient:
        if isinstance(other, TestFunction):
            return NotImplemented
        other = _coefficient(other)
        return Coefficient(self.factor * other.factor, self.powers + other.powers)

    __rmul__ = __mul__

    def __pow__(self, exponent: float) -> Coefficient:
        return Coefficient(
            self.factor**exponent, tuple((index, power * exponent) for index, power in self.powers)
        )

    def __truediv__(self, other: float | Coefficient) -> Coefficient:
        return self * _coefficient(other) ** -1

    def __rtruediv__(self, other: float) -> Coefficient:
        return self**-1 * other

    def __neg__(self) -> Coefficient:
        return self * -1


@dataclass(frozen=True)
class Term:
    """A coefficient times a test variable, a component of it, and a derivative of that."""

    factor: float
    powers: Powers
    operand: tuple[int, int, int]


@dataclass(frozen=True)
class TestFunction:
    """A scalar or vector that is linear in the test variables. It adds, subtracts, scales and has components."""

    rows: tuple[tuple[Term, ...], ...]
    """The sum that each component is."""

    __array_ufunc__ = None
    __test__ = False

    @property
    def dx(self) -> TestFunction:
        """The derivative by x."""
        return self._differentiated(BY_X)

    @property
    def dy(self) -> TestFunction:
        """The derivative by y."""
        return self._differentiated(BY_Y)

    @property
    def grad(self) -> TestFunction:
        """Both derivatives of each component in turn."""
        return TestFunction(
            tuple(row for pair in zip(self.dx.rows, self.dy.rows, strict=True) for row in pair)
        )

    @property
    def div(self) -> TestFunction:
        """The divergence of a vector, or of each row of a tensor."""
        if len(self) % 2:
            raise PluginError("only a vector has a divergence")
        return TestFunction(self.dx.rows[0::2]) + TestFunction(self.dy.rows[1::2])

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, component: int) -> TestFunction:
        return TestFunction((self.rows[component],))

    def __add__(self, other: TestFunction) -> TestFunction:
        if not isinstance(other, TestFunction) or len(other) != len(self):
            raise PluginError(f"a test function of {len(self)} components adds only to another such")
        return TestFunction(
            tuple(first + second for first, second in zip(self.rows, other.rows, strict=True))
        )

    def __sub__(self, other: TestFunction) -> TestFunction:
        return self + -other

    def __neg__(self) -> TestFunction:
        return self * -1

    def __mul__(self, other: float | Coefficient) -> TestFunction:
        by = _coefficient(other)

        def scaled(term: Term) -> Term:
            return Term(term.factor * by.factor, term.powers + by.powers, term.operand)

        return TestFunction(tuple(tuple(map(scaled, row)) for row in self.rows))

    __rmul__ = __mul__

    def __truediv__(self, other: float | Coefficient) -> TestFunction:
        return self * _coefficient(other) ** -1

    def _differentiated(self, derivative: int) -> TestFunction:
        def of(term: Term) -> Term:
            variable, component, earlier = term.operand
            if earlier != VALUE or term.powers:
                raise PluginError("only a test variable itself has a derivative; multiply afterwards")
            return replace(term, operand=(variable, component, derivative))

        return TestFunction(tuple(tuple(map(of, row)) for row in self.rows))


class System(Mapping[str, TestFunction]):
    """The problem that a test norm is for. It maps the name of each test variable to that variable."""

    def __init__(self, data: Mapping[str, Any]) -> None:
        self._data = data
        self.length: float = data["length"]
        """The unit of length."""
        self.spaces: dict[str, str] = {name: space for name, space, _ in data["tests"]}
        """`H1`, `Hdiv` or `L2` for each test variable."""
        self.scales: dict[str, float] = {name: scale for name, _, scale in data["tests"]} | dict(
            data["fields"]
        )
        """The factor that makes each test variable dimensionless, and the unit of each field."""
        self.fields: list[str] = list(dict(data["fields"]))
        self.parameters: list[str] = data["parameters"]

    def __iter__(self) -> Iterator[str]:
        return iter(self.spaces)

    def __len__(self) -> int:
        return len(self.spaces)

    def __contains__(self, name: object) -> bool:
        return name in self.spaces

    def __getitem__(self, name: str) -> TestFunction:
        _require("test variable", name, list(self))
        operands = [
            (variable, component, VALUE)
            for variable, (known, space, _) in enumerate(self._data["tests"])
            for component in range(2 if space == "Hdiv" else 1)
            if known == name
        ]
        return TestFunction(tuple((Term(1.0, (), operand),) for operand in operands))

    def parameter(self, name: str) -> Coefficient:
        """A coefficient that the PDE offers by name, such as `diffusion`."""
        _require("parameter", name, self.parameters)
        return Coefficient(1.0, ((self.parameters.index(name), 1.0),))

    def adjoint(self, field: str) -> TestFunction:
        """What multiplies a field inside the elements: its part of the adjoint operator."""
        _require("field", field, self.fields)
        terms = list(enumerate(self._data["volume_terms"], len(self.parameters)))
        rows = (
            tuple(Term(1.0, ((number, 1.0),), operand) for number, (of, operand) in terms if of == index)
            for index, (name, _) in enumerate(self._data["fields"])
            if name == field
        )
        return TestFunction(tuple(rows))


def _coefficient(value: Any) -> Coefficient:
    if isinstance(value, Coefficient):
        return value
    if isinstance(value, Real):
        return Coefficient(float(value))
    raise PluginError(
        f"a factor is a number or a parameter, not {type(value).__name__}; arrays go into the weight"
    )


def _require(what: str, name: str, known: list[str]) -> None:
    if name not in known:
        raise PluginError(f"the problem has no {what} `{name}`; it has: {', '.join(known)}")
