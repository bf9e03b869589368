"""What goes wrong."""


class Error(Exception):
    """Any error that hpdpg raises."""

    __module__ = "hpdpg"


class InputError(Error, ValueError):
    """A manifest, mesh, folder or argument is refused."""

    __module__ = "hpdpg"


class PluginError(InputError):
    """A Python plugin gave something that cannot be used, such as a wrong shape, a NaN or a forbidden order."""

    __module__ = "hpdpg"


class OptionError(InputError):
    """The manifest gives a Python plugin a wrong option. The host adds the place."""

    def __init__(self, key: str, message: str) -> None:
        super().__init__(message)
        self.key = key


class RunError(Error, RuntimeError):
    """The computation failed. The finished cycles are in the run's folder."""

    __module__ = "hpdpg"


class RunWarning(UserWarning):
    """A result may not be what was asked for."""

    __module__ = "hpdpg"
