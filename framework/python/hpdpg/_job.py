"""Python's side of one piece of native work."""

import contextlib
import itertools
import os
import sys
import traceback
from collections.abc import Iterable, Iterator
from pathlib import Path

from . import _native, _plugins
from ._errors import Error, InputError, OptionError, PluginError
from ._manifest import PathLike, Source

PluginPath = PathLike | Iterable[PathLike] | None

MAX_THREADS = 1024

ARGUMENTS = {"--resume": "resume=True", "--force": "force=True", "another --out": "another `out`"}


class Listener:
    """What the native part calls in any job."""

    def __init__(self) -> None:
        self.failures: list[tuple[str, BaseException]] = []
        """What plugins have raised, and what the host was told of it."""
        self._files: dict[Path, _plugins.Script] = {}

    def load(self, path: Path) -> _plugins.Script:
        if path not in self._files:
            self._files[path] = _plugins.load(Path(path))
        return self._files[path]

    def explain(self, error: BaseException) -> tuple[str, str | None]:
        """The message for the host, and the option that is at fault, if any."""
        if isinstance(error, OptionError):
            return str(error), error.key
        own = str(Path(__file__).parent) + os.sep
        frames = [
            frame for frame in traceback.extract_tb(error.__traceback__) if not frame.filename.startswith(own)
        ]
        words = traceback.format_exception_only(error)
        message = str(error) if isinstance(error, Error) else "".join(words).strip()
        if frames:
            message += (
                "\nTraceback (most recent call last):\n" + "".join(traceback.format_list(frames)).rstrip()
            )
        self.failures.append((message, error))
        return message, None

    def stopping(self) -> None:
        with contextlib.suppress(OSError):
            print("stopping after this cycle; interrupt again to return at once", file=sys.stderr, flush=True)


class Job(Listener):
    """A run, a sweep or a check, with the machine's settings."""

    def __init__(
        self,
        plugin_path: PluginPath = (),
        threads: int | None = None,
        *,
        progress: bool = False,
        out: PathLike | None = None,
        fresh: bool = False,
    ) -> None:
        super().__init__()
        machine_threads, self._output_root, machine_path = _native.settings()
        if threads is not None and (isinstance(threads, bool) or threads not in range(1, MAX_THREADS + 1)):
            raise InputError(f"`threads` must be a whole number from 1 to {MAX_THREADS}, not {threads!r}")
        self.threads = int(threads or machine_threads or 0)
        self.plugin_path = [*absolute(plugin_path), *machine_path]
        self.scripts = _plugins.scripts()
        self.folder = None if out is None else Path(out)
        self._progress = progress
        self._fresh = fresh

    def choose_folder(self, name: str) -> Path:
        """The folder that was given, or else one of this name, which with `fresh` is numbered until it is new."""
        if self.folder is None:
            self.folder = self._output_root / name
            numbered = (self._output_root / f"{name}-{number}" for number in itertools.count(2))
            while self._fresh and not _is_made(self.folder):
                self.folder = next(numbered)
        self.folder = self.folder.absolute()
        return self.folder

    def say(self, line: str) -> None:
        if self._progress:
            print(line, flush=True)

    @contextlib.contextmanager
    def reporting(self, source: Source | None = None) -> Iterator[None]:
        """Raises the user's own exception in place of the host's report of it, and closes the source."""
        try:
            yield
            return
        except Error as error:
            failure = self._traced(error, source)
        except KeyboardInterrupt as interrupt:
            if self.folder and not interrupt.args:
                interrupt.args = (f"the finished cycles are in {self.folder}",)
            raise
        finally:
            # Their tracebacks lead back to this job through the native part, where the collector cannot follow.
            self.failures.clear()
            if source:
                source.close()
        # The host's report would only repeat it, as the exception during whose handling it was raised.
        context = failure.__context__
        try:
            raise failure
        finally:
            failure.__context__ = context

    def _traced(self, error: Error, source: Source | None) -> BaseException:
        message = source.in_users_terms(str(error)) if source else str(error)
        for told, cause in self.failures:
            before, found, _ = str(error).partition(told)
            if found and isinstance(cause, PluginError):
                return PluginError(before + str(cause)).with_traceback(cause.__traceback__)
            if found and not isinstance(cause, Error):
                if sys.version_info >= (3, 11):
                    cause.add_note(f"from hpdpg: {before.rstrip(': ')}")
                return cause
        for flag, argument in ARGUMENTS.items():
            message = message.replace(flag, argument)
        return type(error)(message)


def absolute(plugin_path: PluginPath) -> list[Path]:
    paths = [plugin_path] if isinstance(plugin_path, str | os.PathLike) else plugin_path
    return [Path(path).absolute() for path in paths or ()]


def _is_made(folder: Path) -> bool:
    """Makes a folder unless it exists, at one stroke, so that two runs at once never get the same."""
    try:
        folder.parent.mkdir(parents=True, exist_ok=True)
        folder.mkdir()
    except FileExistsError:
        return not folder.parent.is_dir()
    except OSError:
        pass  # The host meets the same fault, and explains it.
    return True
