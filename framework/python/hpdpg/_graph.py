"""The formulas behind expressions, as a graph that the host evaluates without Python."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Literal

Kind = Literal["field", "trace"]


@dataclass(frozen=True, eq=False)
class Node:
    """One step of a formula. `what` is as the native part reads it, but for the arguments."""

    what: dict[str, Any]
    arguments: tuple[Node, ...] = ()
    kinds: frozenset[Kind] = frozenset()
    """The kinds of variables that it depends on."""
    is_complex: bool = False
    """Whether it was written with a complex number, and so has a root wherever it is negative."""


def formula(text: str, *arguments: Node) -> Node:
    """An expression of the manifest's language, in which `_0`, `_1` and so on stand for the arguments."""
    kinds = frozenset[Kind]().union(*(node.kinds for node in arguments))
    return Node({"formula": text}, arguments, kinds, any(node.is_complex for node in arguments))


ONE = formula("1")


class Graph:
    """Nodes in an order in which each comes after its arguments."""

    def __init__(self) -> None:
        self.nodes: list[dict[str, Any]] = []
        self._numbers: dict[Node, int] = {}

    def add(self, root: Node) -> int:
        """The number of a node. A long sum is too deep for recursion."""
        pending = [root]
        while pending:
            node = pending.pop()
            missing = [argument for argument in node.arguments if argument not in self._numbers]
            if missing:
                pending += [node, *missing]
            elif node not in self._numbers:
                self._numbers[node] = len(self.nodes)
                self.nodes.append(node.what | {"arguments": [self._numbers[own] for own in node.arguments]})
        return self._numbers[root]
