import _thread
import concurrent.futures
import multiprocessing
import os
import threading
import time
import types
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path

import numpy as np
import psutil
import pytest
from distributed import Client, LocalCluster
from random_problems import RandomProblem
from support import bowl, close, gateway, m_function, write

import fsqp
from examples.published import arguments


@pytest.fixture(scope="module")
def dask():
    settings = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with LocalCluster(**settings) as cluster, Client(cluster) as client:
        yield client.get_executor()


@pytest.fixture(params=["number", "map", "pool", "threads", "processes", "dask"])
def workers(request):
    if request.param == "pool":
        with multiprocessing.get_context("spawn").Pool(2) as pool:
            yield pool.map
    elif request.param in ("threads", "processes"):
        with (ThreadPoolExecutor if request.param == "threads" else ProcessPoolExecutor)(2) as executor:
            yield executor
    else:
        yield request.getfixturevalue("dask") if request.param == "dask" else {"number": 2, "map": map}[request.param]


def assert_same(one, other):
    assert [np.asarray(part).tobytes() for part in one[:5]] == [np.asarray(part).tobytes() for part in other[:5]]
    assert [one.details[name] for name in ("ncallf", "ncallg")] == [
        other.details[name] for name in ("ncallf", "ncallg")
    ]


def test_bit_for_bit_the_serial_run(workers):
    for mode in (100, 200):
        given = arguments("hs71") | {"gradob": "", "gradcn": "", "mode": mode, "full_output": True}
        assert_same(fsqp.fsqp(**given, workers=workers), fsqp.fsqp(**given))
    problem = {"fun": lambda x: [x @ x, (x - 1) @ (x - 1)], "x0": [3, 1], "jac": "3-point"}
    problem["constraints"] = {"type": "ineq", "fun": lambda x: x[0] ** 3 - 1}
    parallel, serial = fsqp.minimax(**problem, workers=workers), fsqp.minimax(**problem)
    assert (parallel.x.tobytes(), parallel.nfev) == (serial.x.tobytes(), serial.nfev)


@pytest.mark.parametrize("seed", range(4))
def test_workers_keep_the_objective_inside(seed):
    problem = RandomProblem(seed, strict=True)
    assert_same(problem.gateway(200, False, False, workers=2), problem.gateway(200, False, False))


def test_probes_of_objective_and_constraints_run_side_by_side():
    barrier, owner = multiprocessing.Barrier(2), os.getpid()

    def meeting(x):
        if os.getpid() != owner:
            barrier.wait(30)
        return bowl(x)

    constraint = {"type": "ineq", "fun": meeting}
    assert fsqp.minimize(meeting, [0, 0], constraints=constraint, workers=2, maxiter=1).nit == 1
    assert barrier.n_waiting == 0


def test_a_function_from_a_py_file_travels(workers):
    write("model.py", "TARGET = 2\ndef cost(x): return ((x - TARGET) ** 2).sum()")
    close(fsqp.minimize("model.py:cost", [0, 0], workers=workers).x, [2, 2], 1e-7)


def test_an_error_on_a_worker_arrives_as_itself(workers):
    with pytest.raises(ZeroDivisionError) as caught:
        fsqp.minimize(lambda x: 1 / int(x[1] == 0), [0, 0], workers=workers)
    assert list(caught.value.fsqp_x) == [0, 0]


@pytest.mark.parametrize("kind", ["two arguments", "own text", "holds a lock"])
def test_an_error_that_pickle_cannot_carry_keeps_its_type_and_text(workers, kind):
    class Diverged(ArithmeticError):
        def __init__(self, step, cause="the mesh"):
            super().__init__(f"diverged at step {step}: {cause}")
            self.step = step

    class Stuck(Diverged):
        def __init__(self, step, cause):
            super().__init__(step, cause)
            self.lock = threading.Lock() if kind == "holds a lock" else None

    def fun(x):
        if x[1]:
            raise Diverged(7) if kind == "own text" else Stuck(7, "the mesh")
        return 0.0

    with pytest.raises(Diverged) as caught:
        fsqp.minimize(fun, [0, 0], workers=workers)
    assert type(caught.value) is (Diverged if kind == "own text" else Stuck)
    assert (str(caught.value), caught.value.step) == ("diverged at step 7: the mesh", 7)


def test_windows_gets_no_more_processes_than_it_can_wait_for(monkeypatch):
    counts = []
    monkeypatch.setattr(os, "cpu_count", lambda: 128)
    monkeypatch.setattr("fsqp._run.workers.sys", types.SimpleNamespace(platform="win32", modules={}))
    monkeypatch.setattr(
        concurrent.futures,
        "ProcessPoolExecutor",
        lambda count, *rest: counts.append(count) or ProcessPoolExecutor(1, *rest),
    )
    assert fsqp.minimize(lambda x: x @ x, [1, 1], workers=-1).success
    assert counts == [61]


def test_ctrl_c_that_wakes_no_wait_is_noticed():
    """As on Windows, ``interrupt_main`` only sets a flag."""
    released, waits = threading.Event(), []

    def fun(x):
        if x[0]:
            time.sleep(0.2)
            _thread.interrupt_main()
        if x.any():
            waits.append(released.wait(30))
        return 0.0

    with ThreadPoolExecutor(2) as pool:
        with pytest.raises(KeyboardInterrupt):
            fsqp.minimize(fun, [0, 0], workers=pool)
        released.set()
    assert waits == [True, True]


def test_an_error_ends_our_own_workers_at_once():
    def fun(x):
        time.sleep(1000 * (x[0] != 0))
        return 1 / int(x[1] == 0)

    before = set(psutil.Process().children())
    with pytest.raises(ZeroDivisionError):
        fsqp.minimize(fun, [0, 0], workers=2)
    assert set(psutil.Process().children()) <= before


@pytest.mark.parametrize(
    ("workers", "error"), [(0, ValueError), ("two", TypeError), (1.5, TypeError), (lambda f, items: [], TypeError)]
)
def test_bad_workers(workers, error):
    with pytest.raises(error, match="workers"):
        fsqp.minimize(bowl, [0, 0], workers=workers)


def test_a_function_that_cannot_travel_says_so():
    lock = threading.Lock()
    with ProcessPoolExecutor(1) as pool, pytest.raises(TypeError, match="cannot be sent to another process"):
        fsqp.minimize(lambda x: bowl(x) + lock.locked(), [0, 0], workers=pool)


@pytest.mark.usefixtures("octave")
class TestMFiles:
    @pytest.fixture(autouse=True)
    def model(self):
        m_function("by_python/scaled.m", "y = 2 * v;", "v")
        m_function("by_octave/shifted.m", "y = v + 1;", "v")
        body = (
            "global TARGET; fclose(fopen(sprintf('%d.pid', getpid()), 'w')); y = sum((x - shifted(scaled(TARGET))).^4);"
        )
        m_function("obj.m", body)
        m_function("constr.m", "y = sum(x.^2) - 30;")
        fsqp.addpath("by_python")
        fsqp.octave.run("addpath('by_octave');")
        yield
        fsqp.octave.close()

    @pytest.mark.parametrize("workers", ["number", "dask"], indirect=True)
    def test_each_session_has_the_path_and_the_globals(self, workers):
        for target in (1, 2):
            fsqp.octave.set_global("TARGET", [target, 0, 2, 1])
            given = {"constr": "constr", "nineqn": 1, "miter": 6}
            assert_same(gateway("obj", np.zeros(4), **given, workers=workers), gateway("obj", np.zeros(4), **given))
        assert len(list(Path().glob("*.pid"))) == 3

    def test_mixed_with_python_functions(self):
        fsqp.octave.set_global("TARGET", 1)
        given = {"jac": None, "args": (1,), "constraints": {"type": "ineq", "fun": lambda x: 4 - x @ x}}
        parallel, serial = fsqp.minimize("obj", [0, 0], **given, workers=2), fsqp.minimize("obj", [0, 0], **given)
        assert parallel.success
        assert parallel.x.tobytes() == serial.x.tobytes()
