"""The options of a form's function. Text and tables may be coefficients, so they are expressions too."""

from typing import Any

from ._expression import Expression
from ._graph import Node


class Text(Expression, str):
    """It compares and prints as text, and computes as the formula that it holds."""

    def __bool__(self) -> bool:
        return len(self) > 0

    def __float__(self) -> float:
        return float(str.__str__(self))

    def __eq__(self, other: Any) -> Any:
        return str.__eq__(self, other)

    def __ne__(self, other: Any) -> Any:
        return str.__ne__(self, other)

    __hash__ = str.__hash__
    __str__ = str.__str__


class Table(Expression, dict[str, Any]):
    """It has entries as a dict has, and computes as a coefficient by region."""

    def __bool__(self) -> bool:
        return len(self) > 0

    def __eq__(self, other: Any) -> Any:
        return dict.__eq__(self, other)

    def __ne__(self, other: Any) -> Any:
        return dict.__ne__(self, other)


def for_form(key: str, value: Any) -> Any:
    """An option as the function gets it. An error in it is then reported at its place in the manifest."""
    if isinstance(value, list | tuple):
        return type(value)(for_form(f"{key}[{at}]", item) for at, item in enumerate(value))
    if not isinstance(value, str | dict):
        return value
    option: Text | Table
    if isinstance(value, str):
        option = str.__new__(Text, value)
    else:
        option = dict.__new__(Table)
        option.update({name: for_form(f"{key}.{name}", item) for name, item in value.items()})
    Expression.__init__(option, {None: Node({"key": key, "value": value})}, key)
    return option
