"""Listing and checking plugins."""

from collections.abc import Callable
from typing import Any, NamedTuple

from . import _native, _plugins
from ._errors import InputError
from ._job import Job, PluginPath
from ._manifest import Manifest, Source


class PluginInfo(NamedTuple):
    """A plugin that a manifest can name."""

    kind: str
    name: str
    origin: str
    """`stock`, or where its library or its code is."""
    description: str


class Check(NamedTuple):
    """One conformance check."""

    name: str
    verdict: str
    """`ok`, `failed` or `not made`."""
    finding: str


def plugins(plugin_path: PluginPath = ()) -> list[PluginInfo]:
    """The stock plugins, those of the plugin path, and the registered functions."""
    job = Job(plugin_path)
    with job.reporting():
        return [PluginInfo(*row) for row in _native.plugins(job)]


def check_plugin(
    function: Callable[..., Any], manifest: Manifest | None = None, *, plugin_path: PluginPath = ()
) -> list[Check]:
    """The checks of `hpdpg check-plugin` for a registered function, on their own problems or on a manifest's."""
    plugin = _plugins.registered(function)
    if plugin is None:
        raise InputError(f"{function!r} is not registered with a decorator such as @hpdpg.selection")
    job = Job(plugin_path)
    source = None if manifest is None else Source(manifest, None)
    with job.reporting(source):
        return [Check(*row) for row in _native.check_plugin(job, plugin.kind, plugin.name, source)]
