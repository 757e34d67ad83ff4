"""Ctrl-C during z3's work always arrives as KeyboardInterrupt."""

import signal
import subprocess
import sys
import threading

import pytest
import z3

from phonocert.verify import natural_class, tiers

LONG_CHECK = """
import itertools, os, signal, sys, threading, time, z3
from phonocert.specs import using_limits
from phonocert.verify.queries.solver import solving

signal.signal(signal.SIGINT, signal.default_int_handler)
check, ended = z3.Z3_solver_check_assumptions, []

def pressing(*arguments):
    threading.Timer(float(sys.argv[1]), os.kill, (os.getpid(), signal.SIGINT)).start()
    time.sleep(float(sys.argv[2]))
    try:
        return check(*arguments)
    finally:
        ended.append(True)

z3.Z3_solver_check_assumptions = pressing
try:
    with using_limits(work=10**6), solving("the proof") as solver:
        rows = [solver.more_variables(20) for _ in range(21)]
        for row in rows:
            solver.add(solver.any_of(row))
        for one, other in itertools.combinations(rows, 2):
            for a, b in zip(one, other):
                solver.add(solver.any_of([~a, ~b]))
        solver.satisfiable()
except KeyboardInterrupt:
    print("interrupted", ended)
"""

THREADS = """
import os, signal, time
from concurrent.futures import ThreadPoolExecutor
from phonocert.verify import tiers

signal.signal(signal.SIGINT, signal.default_int_handler)
with ThreadPoolExecutor(4) as pool:
    list(pool.map(lambda _: tiers("samala-harmony", 2, side="output", direction="right"), range(8)))
try:
    os.kill(os.getpid(), signal.SIGINT)
    time.sleep(60)
except KeyboardInterrupt:
    print("interrupted")
"""

posix = pytest.mark.skipif(sys.platform == "win32", reason="it sends a POSIX signal")


def printed(script, *arguments):
    command = [sys.executable, "-c", script, *arguments]
    done = subprocess.run(command, capture_output=True, text=True, timeout=600)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout.strip()


@posix
@pytest.mark.parametrize("delays", [("0.2", "0"), ("0", "0.2")], ids=["during", "just before"])
def test_ctrl_c_ends_a_check_that_would_take_years(delays):
    assert printed(LONG_CHECK, *delays) == "interrupted [True]"


@posix
def test_ctrl_c_still_works_after_searches_in_several_threads():
    assert printed(THREADS) == "interrupted"


@posix
def test_ctrl_c_during_a_short_check_is_not_lost(monkeypatch):
    check, main = z3.Z3_solver_check_assumptions, threading.get_ident()

    def pressing(*arguments):
        signal.pthread_kill(main, signal.SIGINT)
        return check(*arguments)

    monkeypatch.setattr(z3, "Z3_solver_check_assumptions", pressing)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            tiers("german-devoicing", 2, side="input")
    finally:
        signal.signal(signal.SIGINT, before)


def test_no_code_of_z3_runs_in_the_thread_that_gets_ctrl_c():
    files = set()
    sys.setprofile(lambda frame, event, _: files.add(frame.f_code.co_filename))
    try:
        assert tiers("sibilants-and-liquids", 2, side="output", several=True)
        assert not tiers("german-devoicing", 2, side="output")
        assert natural_class("malay", ["i", "e"], every=True)
    finally:
        sys.setprofile(None)
    assert any(name.endswith("engine.py") for name in files)
    assert not [name for name in files if name.startswith(z3.__path__[0])]
