"""What only shows in a process of its own: signals, pipes, locales, memory and missing
libraries."""

import os
import signal
import subprocess
import sys
import sysconfig
import venv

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


def test_running_out_of_memory_exits_2(folder):
    for size in (5003, 5009):
        save(
            Transducer([{s: (s, (q + 1) % size) for s in "ab"} for q in range(size)], {0: ()}),
            f"{size}.json",
        )
    cap = "import resource\nresource.setrlimit(resource.RLIMIT_AS, (700 * 2**20,) * 2)"
    line = ["compose", "5003.json", "5009.json", "-o", "c.json"]
    code, _, err = finish(call(*line, before=cap))
    assert code == 2 and "memory" in err
    code, _, err = finish(call(*line, "--limit", "arcs=100000"))
    assert code == 2 and "--limit arcs" in err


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
