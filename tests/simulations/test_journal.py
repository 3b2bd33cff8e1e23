import errno
import json
import os
import shutil
import signal
import sys
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
from counting import Counted
from support import bowl, gateway, m_function, python, rosenbrock, run, write

import fsqp
from examples.published import arguments
from fsqp._matrices import stored

JOURNAL = Path("run.jsonl")
SAMPLES = Path(__file__).parent / "journals"

# Logs each call as it starts, and is killed in the middle of the call whose number it is given.
PROGRAM = """
    import os, signal, sys
    import numpy as np
    import fsqp

    front_end, fatal, workers = sys.argv[1], int(sys.argv[2]), int(sys.argv[3])
    owner = os.getpid()

    def logged(label, function):
        def call(x, j=0):
            with open("calls.txt", "a") as log:
                log.write(f"{label},{j},{x.tobytes().hex()}\\n")
            if len(open("calls.txt").readlines()) >= fatal > 0:
                os.kill(owner, signal.SIGKILL)
                os._exit(1)
            return function(x)
        return call

    obj = logged("obj", lambda x: (x[0] - 2) ** 4 + (x[0] - 2 * x[1]) ** 2)
    constr = logged("constr", lambda x: x[0] ** 2 - x[1])
    aids = {"journal": "run.jsonl", "workers": workers}
    if front_end == "fsqp":
        x = fsqp.fsqp(100, 0, obj, constr, "", "", 1, 1, 1, 0, 0, 99, 0, 1e10, [-9, -9], [9, 9], [2, 1],
                      1e-6, 0, **aids).x
    else:
        from scipy.optimize import NonlinearConstraint
        x = fsqp.minimize(obj, [2, 1], constraints=NonlinearConstraint(constr, -np.inf, 0), **aids).x
    print(x.tobytes().hex())
"""


def solve(fun=rosenbrock, x0=(-1.2, 1), **options):
    return fsqp.minimize(fun, x0, **{"journal": JOURNAL} | options)


def assert_refused(text, **options):
    before = JOURNAL.read_bytes()
    with pytest.raises(ValueError, match=f"journal: .*{text}"):
        solve(**options)
    assert JOURNAL.read_bytes() == before


@pytest.mark.parametrize(("front_end", "workers", "kills"), [("fsqp", 1, 14), ("minimize", 1, 4), ("fsqp", 2, 4)])
def test_a_killed_run_goes_on_to_the_same_answer(front_end, workers, kills):
    program = write("program.py", PROGRAM)

    def attempt(fatal):
        done = run([sys.executable, program, front_end, fatal, workers])
        assert done.returncode == (-signal.SIGKILL if fatal else 0), done.stderr
        return done.stdout, Counter(Path("calls.txt").read_text().split())

    answer, needed = attempt(0)
    for fatal in np.linspace(1, needed.total(), kills, dtype=int):
        JOURNAL.unlink(), os.remove("calls.txt")
        attempt(fatal)
        again, made = attempt(0)
        assert again == answer
        # One point is checked, and each worker loses the one that it was at.
        assert len({call.split(",")[2] for call in made - needed}) <= 1 + workers


def test_a_higher_limit_replays_and_goes_on():
    whole, first, rest = Counted(rosenbrock), Counted(rosenbrock), Counted(rosenbrock)
    expected = solve(whole, journal=None)
    assert solve(first, maxiter=5).status == 3
    result = solve(rest)
    assert (result.x.tobytes(), result.nfev) == (expected.x.tobytes(), expected.nfev)
    assert first.calls + rest.calls == whole.calls + 1


def test_the_gateway_with_linear_rows_and_gradients():
    given = arguments("antenna")
    expected = fsqp.fsqp(**given)
    fsqp.fsqp(**given | {"miter": 3}, journal=JOURNAL)
    assert fsqp.fsqp(**given, journal=JOURNAL).lambda_.tobytes() == expected.lambda_.tobytes()
    obj = Counted(given["obj"])
    fsqp.fsqp(**given | {"obj": obj}, journal=JOURNAL)
    assert obj.calls == 163


def test_m_files(octave):
    m_function("obj.m", "y = (x - j)^4;")
    first = gateway("obj", [0], nf=2, journal=JOURNAL)
    assert gateway("obj", [0], nf=2, journal=JOURNAL).x.tobytes() == first.x.tobytes()
    m_function("obj.m", "y = (x - j)^4 + (j == 2);")
    with pytest.raises(ValueError, match="j = 2"):
        gateway("obj", [0], nf=2, journal=JOURNAL)


def test_every_line_is_strict_json_and_nan_survives():
    def fun(x):
        return np.nan if x[0] > 1.5 else 50 * (x[0] - 1) ** 2

    first = solve(fun, [0])
    header, *records = (json.loads(line, parse_constant=pytest.fail) for line in JOURNAL.read_text().splitlines())
    assert (header["format"], header["version"]) == ("fsqp-journal", 3)
    assert ["nan"] in [record.get("value") for record in records]
    assert solve(fun, [0]).x == first.x


def test_a_torn_end_is_dropped():
    expected = solve().x.tobytes()
    whole = JOURNAL.read_bytes()
    for length in (0, 7, 60, len(whole) // 2, len(whole) - 9, len(whole) - 1):
        JOURNAL.write_bytes(whole[:length])
        assert solve().x.tobytes() == expected
        assert JOURNAL.read_bytes() == whole


def test_a_journal_that_passed_through_a_windows_editor():
    expected = solve().x.tobytes()
    JOURNAL.write_bytes(b"\xef\xbb\xbf" + JOURNAL.read_bytes().replace(b"\n", b"\r\n") + b"\r\n")
    fun = Counted(rosenbrock)
    assert (solve(fun).x.tobytes(), fun.calls) == (expected, 1)


def test_damage_in_the_middle_is_refused():
    solve()
    JOURNAL.write_bytes(JOURNAL.read_bytes().replace(b"[24.1", b"[25.1", 1))
    assert_refused("damaged at line 2")


@pytest.mark.parametrize(
    "options", [{"x0": [0, 0]}, {"x0": [-1.2, 1, 0]}, {"constraints": {"type": "eq", "fun": bowl}}]
)
def test_another_problem_is_refused(options):
    solve()
    assert_refused("another problem", **options)


@pytest.mark.parametrize("content", [b"my notes", b"my notes\n", b'{"format":"other"}\n', b"\x80\x04\x95", b"\n"])
def test_another_kind_of_file_is_refused(content):
    JOURNAL.write_bytes(content)
    assert_refused("not an fsqp journal")


def test_a_later_version_is_refused():
    JOURNAL.write_bytes(b'{"format":"fsqp-journal","version":4}\n')
    assert_refused("version 4")


def test_a_journal_in_use_is_refused():
    refusals = []
    solve(callback=lambda x: refusals.append(assert_refused("in use by another run")), maxiter=2)
    assert len(refusals) == 2


def test_an_edited_function_is_caught_even_where_x0_hides_the_edit():
    def problem(weight, slope):
        constraint = {"type": "ineq", "fun": lambda x: 1 - weight * x @ x}
        return {"fun": bowl, "x0": [0, 0], "jac": lambda x: slope * (x - [1, 2]), "constraints": constraint}

    solve(**problem(1, 2))
    with JOURNAL.open("ab") as file:
        file.write(b'{"torn')
    assert_refused(r"constraints\[0\].fun", **problem(2, 2))
    assert_refused(r"jac\(x\)", **problem(1, 3))


def test_a_full_disk_gives_the_last_iterate_and_loses_nothing():
    code = """
        import resource, fsqp
        from scipy.optimize import rosen
        resource.setrlimit(resource.RLIMIT_FSIZE, (3000, 3000))
        try:
            fsqp.minimize(rosen, [-1.2, 1], journal="run.jsonl")
        except OSError as error:
            print(error.errno, rosen(error.fsqp_x), error, sep="|")
    """
    number, value, message = python(code).stdout.split("|")
    assert (int(number), float(value) < 5) == (errno.EFBIG, True)
    assert "run.jsonl cannot be written" in message
    assert solve().success


def test_a_path_that_cannot_be_opened():
    with pytest.raises(OSError, match=r"journal: .* cannot be opened"):
        solve(journal="no/such/folder/run.jsonl")


@pytest.mark.parametrize("sample", sorted(SAMPLES.glob("*.jsonl")), ids=lambda path: path.stem)
def test_every_sample_opens_whole(sample):
    from fsqp._run.journal.file import JournalFile

    _, *records = map(json.loads, sample.read_text().splitlines())
    shutil.copyfile(sample, JOURNAL)
    file = JournalFile(JOURNAL)
    file.close()
    assert [stored(one.value if hasattr(one, "value") else one.x).tolist() for one in file.records[""]] == [
        record.get("value", record["x"]) for record in records
    ]


@pytest.mark.parametrize("front_end", ["fsqp", "minimax"])
def test_a_run_goes_on_from_a_sample_of_version_1(front_end):
    shutil.copyfile(sample := SAMPLES / f"version-1-{front_end}.jsonl", JOURNAL)
    if front_end == "fsqp":
        assert fsqp.fsqp(**arguments("hs32"), journal=JOURNAL).info == 0
    else:
        disc = {"type": "ineq", "fun": lambda x: 1 - x @ x}
        assert fsqp.minimax(lambda x: x - 2, [0, 0], absolute=True, constraints=disc, journal=JOURNAL).success
    assert JOURNAL.read_bytes().startswith(sample.read_bytes())
