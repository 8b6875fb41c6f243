"""What can go wrong, and the exit code that the command gives for it."""

from enum import IntEnum


class ExitCode(IntEnum):
    OK = 0
    INTERNAL = 1
    USAGE = 2
    BAD_INPUT = 3
    TOO_LARGE = 4
    NO_DRAWING = 5
    CANNOT_WRITE = 6
    SOME_FAILED = 7
    ALL_FAILED = 8
    INTERRUPTED = 130


class CadconvError(Exception):
    """Its message is one line that names the file, the cause and the fix."""

    exit_code = ExitCode.INTERNAL


class OptionError(CadconvError, ValueError):
    """An option has a value that cannot be used."""

    exit_code = ExitCode.USAGE


class InputError(CadconvError):
    """A file is missing, broken, locked or lacks the page asked for."""

    exit_code = ExitCode.BAD_INPUT


class LimitError(CadconvError):
    """The input has more pixels, pages or primitives than cadconv takes."""

    exit_code = ExitCode.TOO_LARGE


class NoDrawingError(CadconvError):
    """The page is blank, or holds a photograph or noise."""

    exit_code = ExitCode.NO_DRAWING


class OutputError(CadconvError):
    """A result cannot be written, or would replace a file."""

    exit_code = ExitCode.CANNOT_WRITE
