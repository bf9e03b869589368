"""Anisotropic hp-adaptive DPG finite elements on triangles.

>>> run = hpdpg.run({"mesh": {"shape": "l-shape"}, "pde": {"plugin": "poisson", "exact": "sin(x) * y"}})
>>> run.history["energy_error"], run.evaluate([[-0.5, 0.5]], "u"), run.plot("u")

The decorators `selection`, `anisotropy`, `scheme` and `test_norm` make a plugin of a function on arrays, and `pde`
and `goal` of a function that states a form.
"""

from ._catalogue import Check, PluginInfo, check_plugin, plugins
from ._choices import Choices, Shapes
from ._errors import Error, InputError, PluginError, RunError, RunWarning
from ._expression import Expression as Expression
from ._expression import Tensor as Tensor
from ._forms import Form, GoalForm
from ._functions import atan as atan
from ._functions import atan2 as atan2
from ._functions import besselj as besselj
from ._functions import bessely as bessely
from ._functions import cos as cos
from ._functions import cosh as cosh
from ._functions import erf as erf
from ._functions import erfc as erfc
from ._functions import exp as exp
from ._functions import expression as expression
from ._functions import function as function
from ._functions import hankel1 as hankel1
from ._functions import inner as inner
from ._functions import log as log
from ._functions import maximum as maximum
from ._functions import minimum as minimum
from ._functions import sin as sin
from ._functions import sinh as sinh
from ._functions import sqrt as sqrt
from ._functions import tan as tan
from ._functions import tanh as tanh
from ._functions import vector as vector
from ._functions import where as where
from ._matrices import ElementSystem, Stability, TraceSystem
from ._mesh import Elements, Mesh
from ._native import __version__
from ._norm import Coefficient, System, TestFunction
from ._plugins import anisotropy, goal, pde, scheme, selection, test_norm
from ._ranking import Rank, Ranking
from ._run import Run, open, run
from ._sweep import Case, Sweep, sweep
from ._view import Step, View

# Without the functions of forms, so that `import *` leaves NumPy's `sin` alone.
__all__ = [
    "Case",
    "Check",
    "Choices",
    "Coefficient",
    "ElementSystem",
    "Elements",
    "Error",
    "Form",
    "GoalForm",
    "InputError",
    "Mesh",
    "PluginError",
    "PluginInfo",
    "Rank",
    "Ranking",
    "Run",
    "RunError",
    "RunWarning",
    "Shapes",
    "Stability",
    "Step",
    "Sweep",
    "System",
    "TestFunction",
    "TraceSystem",
    "View",
    "__version__",
    "anisotropy",
    "check_plugin",
    "goal",
    "open",
    "pde",
    "plugins",
    "run",
    "scheme",
    "selection",
    "sweep",
    "test_norm",
]
