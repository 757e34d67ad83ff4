"""What only shows in a process of its own: signals, pipes, locales, memory and missing
libraries."""

import json
import os
import signal
import subprocess
import sys
import sysconfig
import time
import venv
from pathlib import Path

import psutil
import pytest

from phonocert.specs import Transducer, save

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="uses Linux's signals and limits")


def call(*arguments, before="", **options):
    script = f"import sys\n{before}\nfrom phonocert.cli import main\nmain()"
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen([sys.executable, "-c", script, *arguments], **pipes, **options)


def finish(process):
    out, err = process.communicate()
    assert b"Traceback" not in err
    return process.returncode, out.decode(), err.decode()


def test_output_works_under_an_ascii_locale():
    ascii_only = os.environ | {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    assert finish(call("apply", "polish-raising", "ʂɔd", env=ascii_only)) == (0, "ʂ u t\n", "")


def test_a_closed_pipe_ends_quietly():
    process = call("apply", "german-devoicing", stdin=subprocess.PIPE)
    process.stdout.close()
    process.stdin.write(b"TD\n" * 50_000)
    process.stdin.close()
    assert (process.stderr.read(), process.wait()) == (b"", 141)


@pytest.mark.parametrize("jobs", ["1", "2"])
def test_ctrl_c_ends_a_search_and_its_workers(folder, jobs):
    folder(
        "slow.py",
        "import sys, time\ndef learn(pairs):\n    print(file=sys.stderr, flush=True)\n    "
        "time.sleep(999)\n",
    )
    arguments = (
        "amba",
        "greek-deletion",
        "--learner",
        "slow:learn",
        "--runs",
        "20",
        "--jobs",
        jobs,
    )
    process = call(*arguments, before="import signal; signal.signal(2, signal.default_int_handler)")
    process.stderr.readline()
    process.send_signal(signal.SIGINT)
    assert finish(process)[0] == 130


def test_a_worker_that_dies_is_reported(folder):
    folder("fatal.py", "import os\ndef learn(pairs):\n    os._exit(9)\n")
    line = "amba greek-deletion --learner fatal:learn --runs 20 --jobs 2"
    code, _, err = finish(call(*line.split()))
    assert code == 2 and "worker" in err


def two_long_cycles():
    for size in (5003, 5009):
        save(
            Transducer([{s: (s, (q + 1) % size) for s in "ab"} for q in range(size)], {0: ()}),
            f"{size}.json",
        )


def test_running_out_of_memory_exits_2(folder):
    two_long_cycles()
    cap = "import resource\nresource.setrlimit(resource.RLIMIT_AS, (700 * 2**20,) * 2)"
    line = ["compose", "5003.json", "5009.json", "-o", "c.json"]
    code, _, err = finish(call(*line, before=cap))
    assert code == 2 and "memory" in err
    code, _, err = finish(call(*line, "--limit", "arcs=100000"))
    assert code == 2 and "--limit arcs" in err


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


@pytest.mark.parametrize("how", [signal.SIGTERM, signal.SIGKILL])
@pytest.mark.parametrize(
    "line",
    [
        "amba greek-deletion --learner slow:learn --runs 2 --jobs 2",
        "compose 5003.json 5009.json -o c.json --limit arcs=100000000",
    ],
)
def test_nothing_outlives_a_command_that_is_killed(folder, line, how):
    folder("slow.py", "def learn(pairs):\n    held = b'x' * 10**8\n    while held: pass\n")
    two_long_cycles()
    Path("scratch").mkdir()
    with call(*line.split(), env=os.environ | {"TMPDIR": "scratch"}) as process:
        family = []
        while not any(member.memory_info().rss > 10**8 for member in family):
            assert process.poll() is None
            time.sleep(0.02)
            family = psutil.Process(process.pid).children(recursive=True)
        process.send_signal(how)
        # The output ends only when every process that has it open has.
        process.communicate()
    assert process.returncode == -how
    busy = max(family, key=lambda member: is_alive(member) and member.memory_info().rss)
    while any(map(is_alive, family)):
        assert not is_alive(busy) or busy.memory_info().rss < 10**9, "it goes on working"
        time.sleep(0.02)
    assert not list(Path("scratch").iterdir())


def test_what_a_learner_prints_in_a_worker_stays_out_of_the_json(folder):
    folder(
        "mine.py",
        "from phonocert.learners import sosfia\n"
        "def learn(pairs):\n    print('learning')\n    return sosfia(pairs, 2)\n",
    )
    line = "amba german-devoicing --learner mine.py:learn --runs 2 --jobs 2 --json"
    _, out, err = finish(call(*line.split()))
    assert len(json.loads(out)["sizes"]) == 2 and "learning" in err


FULL_DISK = "import resource\nresource.setrlimit(resource.RLIMIT_FSIZE, (10_000,) * 2)"


@pytest.mark.parametrize("unbuffered", ["", "1"])
def test_output_that_does_not_fit_is_an_error(folder, unbuffered):
    script = f"{FULL_DISK}\nfrom phonocert.cli import main\nmain()"
    with open("out.txt", "wb") as out:
        done = subprocess.run(
            [sys.executable, "-B", "-c", script, "apply", "german-devoicing"],
            input=b"TD\n" * 10_000,
            stdout=out,
            stderr=subprocess.PIPE,
            env=os.environ | {"PYTHONUNBUFFERED": unbuffered},
        )
    assert done.returncode == 2 and b"too large" in done.stderr


@pytest.mark.parametrize("name", ["s.tsv", "s.xlsx"])
def test_a_table_that_does_not_fit_leaves_the_old_one(folder, name):
    folder(name, "old")
    line = f"sample polish-raising --max-length 4 -o {name}"
    code, _, err = finish(call(*line.split(), before=FULL_DISK))
    assert (code, err) == (2, f"error: cannot write {name}: File too large\n")
    assert os.listdir() == [name] and Path(name).read_bytes() == b"old"


@pytest.mark.parametrize("mode", ["ab", "wb"])
def test_standard_output_is_appended_to_and_gets_only_the_table(folder, mode):
    line = "sample german-devoicing --max-length 1 -o /dev/stdout"
    with open("log.txt", mode) as log:
        log.write(b"earlier\n")
        log.flush()
        subprocess.run([sys.executable, "-m", "phonocert.cli", *line.split()], stdout=log)
        log.write(b"later\n")
    assert Path("log.txt").read_bytes() == b"earlier\ninput\toutput\nD\tT\nN\tN\nT\tT\nlater\n"


def test_the_library_changes_nothing_that_belongs_to_the_process(folder):
    script = """
import gc, os, signal, sys, warnings
from concurrent.futures import ThreadPoolExecutor
import openpyxl, z3
from phonocert import learners, specs, verify

def refuse(*arguments, **options):
    raise SystemExit(f"it changed the process: {arguments}")

def work(n):
    specs.write_pairs([("bad", "bat"), ("dab", "dap"), ("da", "da")], f"{n}.xlsx")
    learners.rules(f"{n}.xlsx", "hayes")
    assert verify.equivalent("german-devoicing", "german-devoicing")
    assert verify.tiers("samala-harmony", 2, side="output", direction="right")
    assert learners.amba("german-devoicing", "mine.py:learn").sizes
    verify.draw("german-devoicing", f"{n}.svg")

before = list(sys.path), list(warnings.filters), dict(os.environ)
signal.signal = os.dup2 = gc.disable = warnings.catch_warnings.__enter__ = refuse
work(0)
with ThreadPoolExecutor(2) as threads:
    list(threads.map(work, [1, 2]))
assert before == (sys.path, warnings.filters, dict(os.environ))
"""
    folder("mine.py", "from phonocert.learners import sosfia\nlearn = lambda s: sosfia(s, 2)\n")
    done = subprocess.run([sys.executable, "-P", "-c", script], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def test_without_openfst_all_that_does_not_need_it_works(folder):
    def without(line):
        return finish(call(*line.split(), before="sys.modules.update(pynini=None, kaldifst=None)"))

    for line in (
        "sample german-devoicing --max-length 3 -o s.tsv",
        "learn s.tsv --learner sosfia -o g.fst",
        "learn s.tsv --learner rules --timeout 9999 -o g.toml",
        "score g.fst s.tsv",
        "apply malay 1-A",
    ):
        assert without(line)[0] == 0, line
    code, _, err = without("equiv g.fst german-devoicing")
    assert code == 2 and err.count("\n") == 1 and "conda-forge" in err


CLAIM = """
from phonocert.specs import RuleGrammar
from phonocert.verify import prove

def job():
    grammar = RuleGrammar(None, ["C1 C2 -> C2 C1 / _ #"], features="hayes")
    print(bool(prove(grammar, idempotent=True)))
"""


def test_threads_share_one_second_process_which_leaves_no_folder(tmp_path):
    script = f"""{CLAIM}
import threading, psutil
for _ in range(3):
    (thread := threading.Thread(target=job)).start()
    thread.join()
print(len(psutil.Process().children()) <= 1)
"""
    environment = os.environ | {"TMPDIR": str(tmp_path)}
    done = subprocess.run([sys.executable, "-c", script], env=environment, capture_output=True)
    assert done.stdout.split() == [b"False"] * 3 + [b"True"]
    assert not list(tmp_path.iterdir())


def test_the_second_process_finds_the_packages_that_the_first_was_told_of(tmp_path):
    venv.create(tmp_path)
    script = f"import site\nsite.addsitedir({sysconfig.get_path('purelib')!r})\n{CLAIM}\njob()"
    done = subprocess.run([tmp_path / "bin" / "python", "-c", script], capture_output=True)
    assert (done.stdout, done.stderr) == (b"False\n", b"")
