"""The command. Only here do errors become messages and exit codes."""

import _thread
import os
import signal
import sys
import threading
from collections.abc import Sequence
from typing import NoReturn

import click

from cadconv import machine
from cadconv.cli.commands import app
from cadconv.cli.console import complain
from cadconv.errors import CadconvError, ExitCode


def run(arguments: Sequence[str]) -> int:
    """Carry out a command line, and return its exit code."""
    try:
        with app.make_context("cadconv", list(arguments) or ["--help"]) as context:
            code = app.invoke(context)
    except click.exceptions.Exit as answered:
        return answered.exit_code
    except CadconvError as error:
        complain(error)
        return error.exit_code
    except click.ClickException as error:
        command = f"cadconv {arguments[0]}" if arguments[0] in ("convert", "review") else "cadconv"
        complain(f"{error.format_message().rstrip('.')} (see {command} --help)")
        return ExitCode.USAGE
    except KeyboardInterrupt:
        code = ExitCode.INTERRUPTED
    if code == ExitCode.INTERRUPTED:
        complain("interrupted; no file was left half written")
    return code or ExitCode.OK


def _repeat_lost_interrupt(lost: "sys.UnraisableHookArgs") -> None:
    """Python drops an exception raised in a finaliser, and Ctrl-C can fall into one."""
    if issubclass(lost.exc_type, KeyboardInterrupt):
        threading.Timer(0.05, _thread.interrupt_main).start()
    else:
        sys.__unraisablehook__(lost)


def main() -> NoReturn:
    """The entry point, which also sets the process up for conversions."""
    sys.unraisablehook = _repeat_lost_interrupt
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    machine.tune_memory()
    # Our matrices are small, and idle threads of BLAS or OpenCV would spin on the cores that have work.
    os.environ.setdefault("OPENCV_THREAD_POOL_ACTIVE_WAIT_WORKER", "0")
    os.environ.setdefault("OPENCV_THREAD_POOL_ACTIVE_WAIT_MAIN", "0")
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    code = run(sys.argv[1:])
    sys.stdout.flush()
    sys.stderr.flush()
    # Every file is closed by now, and taking the libraries apart one object at a time is slow.
    os._exit(code)
