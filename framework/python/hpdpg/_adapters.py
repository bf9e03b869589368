"""For each kind, what the host calls: it hands the function its arguments, and checks the answer."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, ClassVar

import numpy as np

from . import _arrays, _native
from ._arrays import Floats
from ._choices import Choices, Shapes
from ._errors import PluginError
from ._forms import Form, GoalForm
from ._mesh import Elements
from ._norm import System, Term, TestFunction
from ._view import Step, View


class Adapter:
    PARAMETERS: ClassVar[tuple[str, ...]]
    TAKES_COEFFICIENTS: ClassVar[bool] = False
    """Whether a number among its options may also be an expression or a table by region."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function


class Selection(Adapter):
    PARAMETERS = ("view",)

    def select(self, services: _native.Services) -> Floats:
        view = View(services)
        answer = self._function(view)
        if isinstance(answer, np.ndarray | int | np.integer):
            answer = (answer, view.patch_errors(answer))
        if not (isinstance(answer, tuple | list) and 2 <= len(answer) <= len(Choices._fields)):
            raise _unexpected("(orders, errors) or Choices", answer)
        view._save_memory()
        return view._table(Choices(*answer))


class Anisotropy(Adapter):
    PARAMETERS = ("view", "choices")

    def shape(self, services: _native.Services, choices: Floats) -> Floats:
        view = View(services)
        answer = self._function(view, Choices.of_table(choices))
        if not (isinstance(answer, tuple | list) and 2 <= len(answer) <= len(Shapes._fields)):
            raise _unexpected("(aspect_ratios, angles) or Shapes", answer)
        return Shapes(*answer).table(len(view))


class Scheme(Adapter):
    PARAMETERS = ("step", "present")

    def adapt(self, services: _native.Services, present: int) -> None:
        step = Step(services, View(services, present))
        answer = self._function(step, step.present)
        if isinstance(answer, tuple | list) and len(answer) == 2:
            answer = step.solve(*answer)
        if not isinstance(answer, View):
            raise _unexpected("(mesh, orders) or a view", answer)
        step._accept(answer)


class Norm(Adapter):
    PARAMETERS = ("system", "elements")

    def squares(self, system: Mapping[str, Any], elements: Mapping[str, Any]) -> list[tuple[Term, ...]]:
        self._system = System(system)
        self._squares, _ = self._call(elements)
        return self._squares

    def weights(self, elements: Mapping[str, Any]) -> Floats:
        squares, weights = self._call(elements)
        if squares != self._squares:
            raise PluginError(
                "the test functions must be the same in every call; only the weights may change"
            )
        return weights

    def _call(self, data: Mapping[str, Any]) -> tuple[list[tuple[Term, ...]], Floats]:
        elements = Elements(data["corners"].reshape(-1, 3, 2), data["areas"], data["regions"])
        answer = self._function(self._system, elements)
        squares: list[tuple[Term, ...]] = []
        columns = []
        for number, pair in enumerate(answer if isinstance(answer, Iterable) else ()):
            if not (isinstance(pair, tuple | list) and len(pair) == 2 and isinstance(pair[1], TestFunction)):
                raise _unexpected("pairs (weight, test function)", pair)
            weights = _arrays.at_least(f"the weights of pair {number}", pair[0], len(elements), 0)
            rows = [row for row in pair[1].rows if row]
            squares += rows
            columns += [weights] * len(rows)
        if not squares:
            raise _unexpected("pairs (weight, test function)", answer)
        return squares, np.column_stack(columns)


class Pde(Adapter):
    PARAMETERS = ("form",)
    TAKES_COEFFICIENTS = True

    def state(self) -> dict[str, Any]:
        form = Form()
        self._function(form)
        return form._data()


class Goal(Adapter):
    PARAMETERS = ("form",)
    TAKES_COEFFICIENTS = True

    def state(self, variables: list[tuple[str, str, int]]) -> dict[str, Any]:
        form = GoalForm(variables)
        self._function(form)
        return form._data()


OF_KIND: dict[str, type[Adapter]] = {
    "pde": Pde,
    "goal": Goal,
    "selection": Selection,
    "anisotropy": Anisotropy,
    "scheme": Scheme,
    "test-norm": Norm,
}


def _unexpected(expected: str, answer: Any) -> PluginError:
    length = f" of length {len(answer)}" if isinstance(answer, tuple | list) else ""
    return PluginError(f"it must return {expected}, not {type(answer).__name__}{length}")
