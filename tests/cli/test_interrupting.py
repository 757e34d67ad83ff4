"""A long search shows how far it is, and a Ctrl-C keeps its result."""

import random
import signal
import subprocess
import sys

import pytest

from phonocert.specs import RuleGrammar, load, write_pairs

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="sends a signal")

# The search waits at its first look at the budget, however fast the machine is.
STALLING = """
import signal, sys, time
from phonocert.specs import progress
from phonocert.specs.budget import Budget
signal.signal(2, signal.default_int_handler)
progress._FIRST_SECONDS = 0.05

def lasts(budget, share=1):
    while True:
        time.sleep(0.01)

Budget.lasts = lasts
"""


def interrupted(script, *arguments):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    process = subprocess.Popen([sys.executable, "-c", STALLING + script, *arguments], **pipes)
    status = next(line for line in process.stderr if " s, " in line)
    process.send_signal(signal.SIGINT)
    out, err = process.communicate()
    assert "Traceback" not in err
    return status, process.returncode, out


@pytest.fixture(autouse=True)
def tables(folder):
    grammar = RuleGrammar(list("bdptai"), ["[-son] -> [-voice] / _ #"], features="hayes")
    words = {tuple(random.Random(n).choices("bdptai", k=4)) for n in range(40)}
    write_pairs([(word, grammar(word)) for word in sorted(words)], "rules.tsv")
    folder("paradigms.tsv", "gloss\tsg\tpl\ngarden\tsat\tsadi\nsoup\tsup\tsupi\ntooth\tzup\tzubi\n")


@pytest.mark.parametrize("learner", ["rules", "paradigms"])
def test_ctrl_c_prints_and_saves_the_best_result_so_far(learner):
    line = f"learn {learner}.tsv --learner {learner} -o best.toml"
    status, code, out = interrupted("from phonocert.cli import main\nmain()", *line.split())
    assert "searching: no rules yet" in status
    assert "Not finished: the search was interrupted" in out
    assert code == 130 and out.endswith("Saved in best.toml.\n")
    assert load("best.toml").alphabet


def test_in_python_the_interruption_carries_the_result():
    script = """
from phonocert.learners import SearchInterrupted, rules
try:
    with progress.reporting(progress.on_standard_error):
        rules("rules.tsv")
except SearchInterrupted as stop:
    print(stop.grammar.report["simplest"], stop.grammar("ta"))
"""
    assert interrupted(script)[1:] == (0, "False ('t', 'a')\n")
