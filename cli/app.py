"""What the process does about terminals, pipes and Ctrl-C."""

import errno
import gc
import io
import os
import sys
import warnings
from typing import Any, NoReturn


def _prepare_streams() -> None:
    """Files and pipes get UTF-8 whatever the locale; a terminal gets escapes for what it lacks."""
    if isinstance(getattr(sys.stdout, "buffer", None), io.FileIO):
        # Unbuffered, Python drops the rest of a write that the system cuts short.
        sys.stdout = open(sys.stdout.fileno(), "w", closefd=False)  # noqa: SIM115
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            encoding = stream.encoding if stream.isatty() else "utf-8"
            stream.reconfigure(encoding=encoding, errors="backslashreplace")


def _unraisable(event: Any) -> None:
    """Python drops a Ctrl-C that lands in a destructor or in a weak reference's callback."""
    if event.exc_type is KeyboardInterrupt:
        os._exit(130)
    # A write that failed has had its error, and openpyxl fails again in cleaning up after it.
    if not issubclass(event.exc_type, OSError):
        sys.__unraisablehook__(event)


def main(arguments: list[str] | None = None) -> NoReturn:
    _prepare_streams()
    sys.unraisablehook = _unraisable
    # openpyxl remarks on styles and extensions, which do not affect the cells.
    warnings.filterwarnings("ignore", module="openpyxl")
    # Machines are millions of small tuples without cycles; scanning them doubles the time.
    gc.set_threshold(200_000, 50, 1000)
    # Nothing here multiplies matrices, and numpy's threads for that spin while they wait.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        from .group import run  # Here, so that a Ctrl-C during the imports is handled too.

        code = run(sys.argv[1:] if arguments is None else arguments)
        if sys.stdout:
            sys.stdout.flush()
    except KeyboardInterrupt:
        print("interrupted", file=sys.stderr)
        code = 130
    except OSError as error:
        # Python would try to flush once more on the way out, and complain again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        # Windows reports a closed pipe as an invalid argument.
        closed = error.errno == (errno.EINVAL if sys.platform == "win32" else errno.EPIPE)
        if not (closed := closed or isinstance(error, BrokenPipeError)):
            print(f"error: {error}", file=sys.stderr)
        code = 141 if closed else 2
    sys.exit(code)
