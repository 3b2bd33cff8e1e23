"""Ctrl-C stops the engines that never return to Python, and a fork survives HiGHS's threads."""

import _thread
import signal
import subprocess
import sys
import threading
import time

import numpy as np
import psutil
import pytest

from fsqp._numerics.qp.engines import run_daqp

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="it sends POSIX signals")
# Each of these takes far longer than the test waits.
LONG_RUNS = """
import sys
import numpy as np, scipy.sparse as sparse
from fsqp._toolbox.solving.programs import interruption
from fsqp.toolbox import intlinprog, linprog, quadprog

interruption.CAN_FORK &= sys.argv[1] == "fork"
random, n = np.random.default_rng(0), 6000
A, B = random.integers(0, 100, (6, 50)), sparse.random_array((n, n), density=8 / n, rng=random)
for call in (
    lambda: intlinprog(np.ones(50), range(1, 51), [], [], A, A.sum(1) // 2, np.zeros(50), np.ones(50)),
    lambda: linprog(-np.ones(n), B + sparse.eye_array(n), np.ones(n), lb=np.zeros(n)),
    lambda: quadprog(sparse.eye_array(n), -np.ones(n), B, np.ones(n), lb=np.zeros(n)),
):
    try:
        print("begun", flush=True)
        call()
    except KeyboardInterrupt:
        print("stopped", flush=True)
        input()
print(quadprog(sparse.eye_array(n), -np.ones(n), sparse.eye_array(n), np.full(n, 0.5), Display="off").x.max())
"""
AFTER_HIGHS = """
import warnings
import numpy as np, scipy.optimize
import fsqp
from fsqp.toolbox import intlinprog

warnings.simplefilter("ignore")
A = np.random.default_rng(0).integers(100, 1000, (3, 12))
# This makes HiGHS start as many threads as it would on a large machine.
scipy.optimize.milp(-A[0], integrality=1, bounds=(0, 1), constraints=(A, 0, A.sum(1) / 2), options={"threads": 4})

def cost(x):
    best = intlinprog(-A[0], range(1, 13), A, A.sum(1) / 2, [], [], np.zeros(12), np.ones(12), Display="off")
    return x @ x + (best.exitflag != 1)

print(fsqp.minimize(cost, [1.0, 2], workers=2, maxiter=1).fun < 5)
"""


@pytest.mark.parametrize("child", ["fork", "new Python"])
def test_ctrl_c_stops_an_engine_and_leaves_nothing_running(child):
    command = [sys.executable, "-c", LONG_RUNS, child]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, bufsize=1) as process:
        try:
            for _ in range(3):
                assert process.stdout.readline() == "begun\n"
                while not (engines := psutil.Process(process.pid).children()) or engines[0].cpu_times().user < 0.6:
                    assert process.poll() is None
                    time.sleep(0.05)
                process.send_signal(signal.SIGINT)
                assert process.stdout.readline() == "stopped\n"
                assert not psutil.Process(process.pid).children()
                process.stdin.write("\n")
            assert float(process.stdout.readline()) == pytest.approx(0.5)
        finally:
            process.kill()


def test_workers_survive_an_earlier_call_of_highs():
    done = subprocess.run([sys.executable, "-c", AFTER_HIGHS], capture_output=True, text=True, timeout=100)
    assert done.stdout.split()[-1:] == ["True"], done.stderr


def test_ctrl_c_does_not_wait_for_a_large_dense_qp():
    random, n = np.random.default_rng(0), 900
    B = random.normal(size=(n, n))
    arguments = B @ B.T + np.eye(n), 100 * B[0], B[:1], np.full(n + 1, -0.01), np.full(n + 1, 0.01)
    with pytest.raises(KeyboardInterrupt):
        threading.Timer(0.05, _thread.interrupt_main).start()
        run_daqp(*arguments)
    (engine,) = (one for one in threading.enumerate() if one.name == "fsqp-daqp")
    engine.join()
