"""numba compiles the pixel loops on first use. This keeps the result, and says when it happens."""

import os
import stat
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

COMPILING = "compiling the pixel loops, which only the first run has to do"
"""The stage that `progress` is told of."""


def find_cache() -> None:
    """Where the home folder cannot be written, give numba's code and ezdxf's list of fonts another place.

    Call it before either is imported. Without it numba fails in a read-only install, and ezdxf complains.
    """
    if os.name != "posix" or _is_writable(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")):
        return
    folder = os.environ["XDG_CACHE_HOME"] = str(_private_folder())
    if not os.environ.get("NUMBA_CACHE_DIR") and not _is_writable(Path(__file__).with_name("__pycache__")):
        os.environ["NUMBA_CACHE_DIR"] = folder


def _is_writable(folder: Path | str) -> bool:
    try:
        os.makedirs(folder, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True


def _private_folder() -> Path:
    """numba runs what it finds in its cache, so the folder must be one that no other user can fill."""
    folder = Path(tempfile.gettempdir(), f"cadconv-cache-{os.getuid()}")
    with suppress(FileExistsError):
        folder.mkdir(mode=0o700)
    status = folder.lstat()
    if stat.S_ISDIR(status.st_mode) and status.st_uid == os.getuid() and not status.st_mode & 0o077:
        return folder
    return Path(tempfile.mkdtemp(prefix="cadconv-cache-"))


@contextmanager
def announced(progress: Callable[[str], None], *, is_shared: bool = False) -> Iterator[None]:
    """Within it, `progress` hears `COMPILING` once if numba finds a function missing from its cache, and then
    how far it has come. If the work `is_shared`, a second process compiles the last loops meanwhile."""
    from numba.core import event

    helpers: list[subprocess.Popen[bytes]] = []

    class Herald(event.Listener):
        begun = ended = loops = 0

        def on_start(self, _: event.Event) -> None:
            self.begun += 1
            if self.begun == 1:
                progress(COMPILING)
                with suppress(OSError):
                    helpers.extend([_helper()] if is_shared else [])

        def on_end(self, _: event.Event) -> None:
            self.ended += 1
            if self.ended == self.begun:
                self.loops += 1
                progress(f"compiled {self.loops} of the pixel loops")

    try:
        with event.install_listener("numba:compile", Herald()):
            yield
    finally:
        for helper in helpers:
            helper.kill()
            helper.wait()


def _helper() -> subprocess.Popen[bytes]:
    command = [sys.executable, "-P", "-m", "cadconv.late_loops"]
    environment, nowhere = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}, subprocess.DEVNULL
    return subprocess.Popen(command, env=environment, stdin=nowhere, stdout=nowhere, stderr=nowhere)
