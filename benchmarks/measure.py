"""What the benchmarks share: timing, memory, and a large inventory."""

import gc
import logging
import os
import subprocess
import sys
import tempfile
import time
import tracemalloc

from phonocert.specs import Chart, RuleGrammar

logging.getLogger("phonocert").setLevel(logging.ERROR)


def timed(function, repeats=1):
    """The result, and the least time in seconds."""
    times = []
    for _ in range(repeats):
        result = None
        gc.collect()
        start = time.perf_counter()
        result = function()
        times.append(time.perf_counter() - start)
    return result, min(times)


def allocated(function):
    """The peak of Python's allocations, in bytes."""
    gc.collect()
    tracemalloc.start()
    function()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


_MEASURED = """
import atexit, sys
from phonocert.cli import main
atexit.register(lambda: print(open("/proc/self/status").read(), file=sys.stderr))
main()
"""


def command(*arguments):
    """Run phonocert on Linux; return its output, seconds, and peak resident megabytes."""
    call = [sys.executable, "-c", _MEASURED, *map(os.fspath, arguments)]
    done, seconds = timed(lambda: subprocess.run(call, capture_output=True, text=True))
    if done.returncode > 1:
        raise SystemExit(done.stderr + done.stdout)
    return done.stdout, seconds, int(done.stderr.rpartition("VmHWM:")[2].split()[0]) / 1024


def shortening(size):
    """Yawelmani's rule over five vowel qualities, short and long, and consonants to fill up."""
    rows = {}
    for number, vowel in enumerate("aeiou"):
        bits = ["+-"[number >> n & 1] for n in range(3)]
        rows |= {
            vowel + mark: ["-", long, *bits, *"000000"] for mark, long in (("", "-"), ("ː", "+"))
        }
    for number in range(size - 10):
        rows[f"C{number}"] = ["+", *"0000", *("+-"[number >> n & 1] for n in range(6))]
    names = "cons long high back low voice cont lab cor dor spread".split()
    rule = "[-cons +long] -> [-long] / _ [+cons] [+cons]"
    return RuleGrammar(list(rows), [rule], features=Chart(names, rows))


# The second process is ended by the first, which then counts its time.
PHONOCERT = [sys.executable, "-m", "phonocert.cli"]


def measured(*command, given=""):
    """Exit code, output, CPU seconds and peak megabytes."""
    with tempfile.TemporaryFile() as text, tempfile.TemporaryFile() as out:
        text.write(given.encode())
        text.seek(0)
        process = subprocess.Popen(command, stdin=text, stdout=out, stderr=subprocess.DEVNULL)
        _, status, used = os.wait4(process.pid, 0)
        out.seek(0)
        seconds = used.ru_utime + used.ru_stime
        return (
            os.waitstatus_to_exitcode(status),
            out.read().decode(),
            seconds,
            used.ru_maxrss / 1024,
        )
