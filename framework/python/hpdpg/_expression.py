"""The scalars, vectors and matrices that a form is written in."""

from __future__ import annotations

import cmath
import operator
from collections.abc import Callable, Iterable, Iterator
from functools import reduce
from numbers import Complex
from typing import Any, NamedTuple

import numpy as np

from ._errors import PluginError
from ._graph import ONE, Node, formula

LONGEST_TEXT = 300
SUM, PRODUCT, POWER, ATOM = range(4)
"""How tightly the text of an expression binds."""


class Operand(NamedTuple):
    """A scalar of a test variable, or a derivative of that."""

    variable: int
    copy: int
    component: int
    derivative: int
    """0 for none, 1 by x, 2 by y."""


class Symbol:
    """What scalars and tensors share: their arithmetic, and the text that messages show."""

    __array_ufunc__ = None

    _text = ""
    _binding = ATOM

    def __repr__(self) -> str:
        return self._text

    def __bool__(self) -> bool:
        raise PluginError(f"`{self!r}` is no number yet, so `if` cannot decide by it; use `hpdpg.where`")

    def __float__(self) -> float:
        raise PluginError(
            f"`{self!r}` is no number yet; use functions such as `hpdpg.exp`, not those of `math`"
        )

    def __add__(self, other: Any) -> Any:
        return _binary(self, "+", other)

    def __radd__(self, other: Any) -> Any:
        return _binary(other, "+", self)

    def __sub__(self, other: Any) -> Any:
        return _binary(self, "-", other)

    def __rsub__(self, other: Any) -> Any:
        return _binary(other, "-", self)

    def __mul__(self, other: Any) -> Any:
        return _binary(self, "*", other)

    def __rmul__(self, other: Any) -> Any:
        return _binary(other, "*", self)

    def __truediv__(self, other: Any) -> Any:
        return _binary(self, "/", other)

    def __rtruediv__(self, other: Any) -> Any:
        return _binary(other, "/", self)

    def __matmul__(self, other: Any) -> Any:
        return _binary(self, "@", other)

    def __rmatmul__(self, other: Any) -> Any:
        return _binary(other, "@", self)

    def __pos__(self) -> Any:
        return self

    def __neg__(self) -> Any:
        return named(self * -1, f"-{self._within(PRODUCT)}", SUM)

    @property
    def dx(self) -> Any:
        """The derivative by x of data, or of a test variable."""
        return self._derived("dx", lambda: _each(self, lambda scalar: scalar._derivative(0)))

    @property
    def dy(self) -> Any:
        """The derivative by y."""
        return self._derived("dy", lambda: _each(self, lambda scalar: scalar._derivative(1)))

    @property
    def grad(self) -> Any:
        """The gradient. That of a vector has a row for each component."""
        return self._derived(
            "grad", lambda: _each(self, lambda scalar: Tensor([scalar._derivative(0), scalar._derivative(1)]))
        )

    @property
    def div(self) -> Any:
        """The divergence of a vector, or of each row of a matrix."""
        return self._derived("div", lambda: _rows(self, lambda x, y: x._derivative(0) + y._derivative(1)))

    @property
    def curl(self) -> Any:
        """`F[1].dx - F[0].dy` of a vector, and the vector `[f.dy, -f.dx]` of a scalar."""
        if isinstance(self, Expression):
            return self._derived("curl", lambda: Tensor([self._derivative(1), -self._derivative(0)]))
        return self._derived("curl", lambda: _rows(self, lambda x, y: y._derivative(0) - x._derivative(1)))

    def _derived(self, name: str, make: Callable[[], Symbol]) -> Any:
        text = f"{self._within(ATOM)}.{name}"
        return _explained(text, ATOM, make)

    def _within(self, binding: int) -> str:
        return self._text if self._binding >= binding else f"({self._text})"


class Expression(Symbol):
    """A scalar function of the position and the unknowns, which is at most linear in the test variables."""

    def __init__(self, parts: dict[Operand | None, Node], text: str = "") -> None:
        self._parts = parts
        """The factor of each test operand, and under None what has none."""
        self._text = text

    def __pow__(self, other: Any) -> Expression:
        return call(
            "_0 ^ _1", f"{self._within(ATOM)} ** {symbol(other)._within(POWER)}", self, other, binding=POWER
        )

    def __rpow__(self, other: Any) -> Expression:
        return scalar(other) ** self

    def __abs__(self) -> Expression:
        return call("abs(_0)", f"abs({self!r})", self)

    def __lt__(self, other: Any) -> Any:
        return self._compared("<", other)

    def __le__(self, other: Any) -> Any:
        return self._compared("<=", other)

    def __gt__(self, other: Any) -> Any:
        return self._compared(">", other)

    def __ge__(self, other: Any) -> Any:
        return self._compared(">=", other)

    def __eq__(self, other: Any) -> Any:
        return self._compared("==", other)

    def __ne__(self, other: Any) -> Any:
        return self._compared("!=", other)

    @property
    def real(self) -> Expression:
        """The real part."""
        return self._part("real")

    @property
    def imag(self) -> Expression:
        """The imaginary part."""
        return self._part("imag")

    def conjugate(self) -> Expression:
        """The complex conjugate."""
        if any(self._parts):
            raise PluginError(f"`{self!r}` has a test variable, which needs no conjugate: leave it out")
        return scalar(named(self.real - 1j * self.imag, f"{self._within(ATOM)}.conjugate()"))

    def _part(self, name: str) -> Expression:
        def make() -> Expression:
            node = self._plain()
            return Expression({None: Node({"is_imaginary": name == "imag"}, (node,), node.kinds)})

        return scalar(self._derived(name, make))

    def _compared(self, sign: str, other: Any) -> Expression:
        return call(f"_0 {sign} _1", f"{self!r} {sign} {symbol(other)!r}", self, other, binding=SUM)

    def _plain(self) -> Node:
        """Its formula, which must have no test variable."""
        if any(operand is not None for operand in self._parts):
            raise PluginError(f"it must be linear in the test variables, but `{self!r}` has one")
        return self._parts.get(None) or formula("0")

    def _derivative(self, axis: int) -> Expression:
        total = Expression({})
        for operand, node in self._parts.items():
            if node.kinds:
                raise PluginError(
                    "only data and test variables have derivatives; "
                    "move that of an unknown onto the test variable, by parts"
                )
            if operand and operand.derivative:
                raise PluginError(
                    "a test variable has no second derivative; write the equation as a system of first order"
                )
            slope = {} if "number" in node.what or node is ONE else {operand: Node({"axis": axis}, (node,))}
            total = _sum(
                total, Expression(slope | ({operand._replace(derivative=1 + axis): node} if operand else {}))
            )
        return total


class Tensor(Symbol):
    """A vector of expressions, or a matrix of such rows. `@` is the product of NumPy."""

    def __init__(self, items: Iterable[Symbol]) -> None:
        self._items = tuple(items)
        if len({shape(item) for item in self._items}) != 1:
            raise PluginError("a vector needs at least one entry, and the rows of a matrix one length")
        self._text = f"[{', '.join(map(repr, self._items))}]"[:LONGEST_TEXT]

    def __len__(self) -> int:
        return len(self._items)

    def __iter__(self) -> Iterator[Any]:
        return (self[index] for index in range(len(self)))

    def __getitem__(self, index: int | tuple[int, int]) -> Any:
        if isinstance(index, tuple):
            return self[index[0]][index[1]]
        if not isinstance(index, int | np.integer) or not -len(self) <= index < len(self):
            raise PluginError(f"`{self!r}` has no entry {index!r}; it has {len(self)}, counted from 0")
        return named(self._items[index], f"{self._within(ATOM)}[{index}]")

    @property
    def T(self) -> Tensor:
        """The transpose."""
        return (
            self
            if len(shape(self)) == 1
            else named(Tensor(map(Tensor, zip(*self, strict=True))), f"{self._within(ATOM)}.T")
        )

    @property
    def trace(self) -> Expression:
        """The sum of a square matrix's diagonal."""
        if shape(self) != (len(self), len(self)):
            raise PluginError(f"`{self!r}` is no square matrix, and so has no trace")
        total = reduce(_sum, (self[at, at] for at in range(len(self))))
        return scalar(named(total, f"{self._within(ATOM)}.trace"))


def named(value: Any, text: str, binding: int = ATOM) -> Any:
    """The same expression, which messages show as this text."""
    copy = Tensor(value._items) if isinstance(value, Tensor) else Expression(value._parts)
    copy._text = (
        text if len(text) <= LONGEST_TEXT else f"{text[: LONGEST_TEXT // 2]} ... {text[-LONGEST_TEXT // 2 :]}"
    )
    copy._binding = binding
    return copy


def symbol(value: Any) -> Symbol:
    """A number, a formula as text, a table by region, or a list of those, as an expression."""
    if isinstance(value, Symbol):
        return value
    if isinstance(value, np.ndarray | np.generic):
        return symbol(value.tolist())
    if isinstance(value, list | tuple):
        return Tensor(map(symbol, value))
    if isinstance(value, str):
        return Expression({None: formula(value)}, repr(value))
    if isinstance(value, dict):
        return Expression({None: Node({"key": "table", "value": value})}, repr(value))
    if not (isinstance(value, Complex) and cmath.isfinite(value)):
        raise PluginError(f"{value!r} cannot stand in a form: expected a finite number or an expression")
    number, is_complex = complex(value), isinstance(value, complex)
    node = Node({"number": (number.real, number.imag)}, is_complex=is_complex)
    parts: dict[Operand | None, Node] = {None: node} if number or is_complex else {}
    return scalar(named(Expression(parts), repr(value), SUM if repr(value).startswith("-") else ATOM))


def scalar(value: Any) -> Expression:
    given = symbol(value)
    if not isinstance(given, Expression):
        raise PluginError(f"`{given!r}` is {described(given)}, where a scalar is needed")
    return given


def shape(value: Symbol) -> tuple[int, ...]:
    return (len(value), *shape(value._items[0])) if isinstance(value, Tensor) else ()


def described(value: Symbol) -> str:
    sizes = " x ".join(map(str, shape(value)))
    return ["a scalar", f"a vector of {sizes}", f"a matrix of {sizes}"][min(len(shape(value)), 2)]


def flat(value: Symbol) -> list[Expression]:
    """The scalars, row after row."""
    return [entry for item in value for entry in flat(item)] if isinstance(value, Tensor) else [scalar(value)]


def call(template: str, text: str, *arguments: Any, binding: int = ATOM) -> Expression:
    """A function of scalars that have no test variable."""

    def make() -> Expression:
        return Expression({None: formula(template, *(scalar(argument)._plain() for argument in arguments))})

    return scalar(_explained(text, binding, make))


def _explained(text: str, binding: int, make: Callable[[], Symbol]) -> Any:
    try:
        return named(make(), text, binding)
    except PluginError as cause:
        raise PluginError(f"`{text}` makes no sense: {cause}") from None


def _each(value: Symbol, function: Callable[[Expression], Symbol]) -> Symbol:
    return (
        Tensor(_each(item, function) for item in value._items)
        if isinstance(value, Tensor)
        else function(scalar(value))
    )


def _rows(value: Symbol, function: Callable[[Expression, Expression], Symbol]) -> Symbol:
    if not (isinstance(value, Tensor) and shape(value)[-1] == 2):
        raise PluginError(f"it needs a vector of 2 or rows of such, not {described(value)}")
    return function(*value) if len(shape(value)) == 1 else Tensor(_rows(row, function) for row in value)


def _sum(left: Any, right: Any) -> Any:
    if shape(left) != shape(right):
        raise PluginError(f"{described(left)} and {described(right)} do not add")
    if isinstance(left, Tensor):
        return Tensor(map(_sum, left._items, right._items))
    shared = {
        key: formula("_0 + _1", node, right._parts[key])
        for key, node in left._parts.items()
        if key in right._parts
    }
    return Expression(left._parts | right._parts | shared)


def _scaled(value: Symbol, template: str, by: Node) -> Symbol:
    def of_part(node: Node) -> Node:
        return by if node is ONE and template == "_0 * _1" else formula(template, node, by)

    return _each(value, lambda own: Expression({key: of_part(node) for key, node in own._parts.items()}))


def _product(left: Symbol, right: Symbol) -> Symbol:
    if isinstance(left, Tensor) and isinstance(right, Tensor):
        raise PluginError(
            "`*` needs a scalar on one side; multiply vectors with `@`, and matrices with `hpdpg.inner`"
        )
    if isinstance(left, Tensor) or isinstance(right, Tensor):
        tensor, factor = (left, right) if isinstance(left, Tensor) else (right, left)
        return _each(tensor, lambda entry: _product(entry, factor))
    first, second = scalar(left), scalar(right)
    if any(second._parts):
        first, second = second, first
    if any(second._parts):
        raise PluginError("both factors have a test variable, but a term must be linear in those")
    return _scaled(first, "_0 * _1", second._plain()) if second._parts else second


def _quotient(left: Symbol, right: Symbol) -> Symbol:
    if not scalar(right)._parts:
        raise PluginError("it divides by 0")
    return _scaled(left, "_0 / _1", scalar(right)._plain())


def _contraction(left: Any, right: Any) -> Any:
    if not (shape(left) and shape(right) and shape(left)[-1] == shape(right)[0]):
        raise PluginError(f"`@` does not join {described(left)} and {described(right)}")
    if len(shape(left)) > 1:
        return Tensor(_contraction(row, right) for row in left)
    return reduce(_sum, map(_product, left, right))


_OPERATIONS: dict[str, tuple[int, Callable[[Any, Any], Symbol]]] = {
    "+": (SUM, _sum),
    "-": (SUM, lambda left, right: _sum(left, operator.neg(right))),
    "*": (PRODUCT, _product),
    "/": (PRODUCT, _quotient),
    "@": (PRODUCT, _contraction),
}


def _binary(first: Any, sign: str, second: Any) -> Any:
    binding, operation = _OPERATIONS[sign]
    left, right = symbol(first), symbol(second)
    if sign == "+" and isinstance(left, Expression) and not left._parts:
        return right  # `sum` starts from 0.
    text = f"{left._within(binding)} {sign} {right._within(binding + (sign != '+'))}"
    return _explained(text, binding, lambda: operation(left, right))
