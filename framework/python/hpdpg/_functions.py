"""Functions of expressions, for forms."""

from collections.abc import Callable
from typing import Any

from ._errors import PluginError
from ._expression import Expression, Tensor, call, described, flat, named, scalar, shape, symbol


def function(name: str) -> Callable[..., Expression]:
    """A function of the manifest's language, or of its `[functions]`: `function("besselk")(0, r)`."""
    if not (isinstance(name, str) and name.isidentifier()):
        raise PluginError(f"{name!r} is not the name of a function")

    def apply(*arguments: Any) -> Expression:
        places = ", ".join(f"_{at}" for at in range(len(arguments)))
        if name in ("sqrt", "log") and any(map(_is_complex, arguments)):
            places += " + 0j"
        shown = ", ".join(repr(symbol(argument)) for argument in arguments)
        return call(f"{name}({places})", f"{name}({shown})", *arguments)

    apply.__name__ = name
    apply.__doc__ = f"`{name}` of expressions that have no test variable."
    return apply


def _is_complex(value: Any) -> bool:
    return any(node.is_complex for entry in flat(symbol(value)) for node in entry._parts.values())


exp, log, sqrt, sin, cos, tan = map(function, ["exp", "log", "sqrt", "sin", "cos", "tan"])
sinh, cosh, tanh, atan, atan2, erf, erfc = map(
    function, ["sinh", "cosh", "tanh", "atan", "atan2", "erf", "erfc"]
)
besselj, bessely, hankel1 = map(function, ["besselj", "bessely", "hankel1"])
minimum, maximum = map(function, ["min", "max"])


def where(condition: Any, then: Any, otherwise: Any) -> Expression:
    """`then` where a comparison holds, and else `otherwise`."""
    return function("if")(condition, then, otherwise)


def expression(value: Any) -> Any:
    """A formula as text, such as `"k * sin(x)"`, a number or a table by region, as an expression."""
    return symbol(value)


def vector(entries: Any) -> Tensor:
    """A vector of these entries, or a matrix of these rows."""
    return Tensor(map(symbol, entries))


def inner(first: Any, second: Any) -> Expression:
    """The sum of the products of the entries: `A : B` of two matrices. Nothing is conjugated."""
    left, right = symbol(first), symbol(second)
    text = f"inner({left!r}, {right!r})"
    if shape(left) != shape(right):
        raise PluginError(f"`{text}` makes no sense: it joins {described(left)} and {described(right)}")
    return scalar(named(sum(a * b for a, b in zip(flat(left), flat(right), strict=True)), text))
