import re
import subprocess
import sysconfig
from pathlib import Path

import numpy as np
import pytest
from support import EXAMPLES, FSQP, assert_published, close, reported, run

from fsqp._cli import main


@pytest.fixture(scope="module")
def flags(gfortran, tmp_path_factory):
    done = run([*FSQP, "fortran-flags"], env={"XDG_CACHE_HOME": tmp_path_factory.mktemp("cache")})
    assert done.returncode == 0, done.stderr
    return done.stdout.split()


def build_and_run(source, flags, *options):
    """With an empty environment, from another folder, and into a file, where gfortran buffers its output."""
    built = run(["gfortran", *options, source, *flags, "-o", "program"])
    assert built.returncode == 0, built.stderr
    with open("output.txt", "w") as output:
        done = subprocess.run(
            [Path("program").absolute()], env={}, cwd="/", stdout=output, stderr=subprocess.PIPE, text=True
        )
    assert done.returncode == 0, done.stderr
    return Path("output.txt").read_text(), done.stderr


def printed(text, label):
    return np.array(re.findall(rf"^ *{label} *=(.*)", text, re.M)[-1].split(), dtype=float)


@pytest.mark.parametrize("name", ["hs32", "hs71", "antenna"])
def test_the_examples_give_the_published_results(name, flags):
    text, errors = build_and_run(EXAMPLES / name / f"{name}.f", flags)
    assert (printed(text, "INFO"), errors) == (0, "")
    if name == "antenna":
        assert_published(name, printed(text, "X"), printed(text, "OBJMAX"), None, 1e-8)
    else:
        assert_published(name, printed(text, "X"), printed(text, "F"), printed(text, "LAMBDA"))


@pytest.fixture(scope="module")
def checks(flags, tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(tmp_path_factory.mktemp("checks"))
        return build_and_run(Path(__file__).with_name("checks.f90"), flags, "-ffpe-trap=invalid,zero,overflow")


def test_both_orders_and_repeated_calls_agree(checks):
    text = checks[0]
    assert list(printed(text, "fsqp")) == list(printed(text, "ffsqp")) == list(printed(text, "again"))
    close(printed(text, "fsqp")[:3], [0, 0.5, 0.25], 1e-6)


def test_fsqpd_is_ffsqp(checks):
    assert list(printed(checks[0], "fsqpd")) == list(printed(checks[0], "ffsqp"))


def test_a_routine_stops_the_run_with_nstop(checks):
    info, x1, x2, calls = printed(checks[0], "nstop")
    assert (info, calls) == (3, 20) and 100 * (x2 - x1**2) ** 2 + (1 - x1) ** 2 < 24
    assert list(printed(checks[0], "at once")) == [3, -1.2, 1, 1]


def test_nothing_is_written_past_an_array(checks):
    assert printed(checks[0], "guards broken") == 0


def test_xisnew_is_true_exactly_when_x_changes(checks):
    stale, needless, simulations = printed(checks[0], "xisnew")
    assert (stale, needless) == (0, 0)
    assert simulations > 10


@pytest.mark.parametrize("rule", ["objeps", "objrep", "glgeps"])
def test_each_stopping_rule_ends_the_run_sooner(checks, rule):
    info, *_, calls = printed(checks[0], rule)
    assert info == 0
    assert calls < printed(checks[0], "fsqp")[-1]


def test_stated_noise_ends_the_run_as_near_as_it_allows(checks):
    (info, *x, _), (_, *exact, _) = printed(checks[0], "noise"), printed(checks[0], "fsqp")
    assert (info, x == exact) == (0, False)
    close(x, exact, 0.01)


def test_a_gradient_routine_may_call_grobfd(checks):
    assert list(printed(checks[0], "own")[:3]) == list(printed(checks[0], "fsqp")[:3])
    assert printed(checks[0], "outside") == 0


def test_too_little_room_gives_7_and_the_size(checks):
    assert printed(checks[0], "small")[0] == 7
    assert "WSIZE is 2, but the multipliers need 3" in checks[0]


def test_a_failure_in_python_prints_its_cause(checks):
    assert printed(checks[0], "nan")[0] == 10
    assert "obj(x, j) with j = 1" in checks[1]
    assert "floating-point" not in checks[1]


def test_our_report_and_the_programs_prints_come_in_order(checks):
    events = "".join(
        line.strip()[0] for line in checks[0].splitlines() if re.match(" (before|call|iteration|after)", line)
    )
    assert re.fullmatch("b(c+i){3}a", events)
    assert reported(checks[0], "inform") == [[3]]


def test_a_package_that_no_longer_imports_is_no_crash(gfortran, tmp_path):
    (tmp_path / "first").mkdir()
    flags = run(
        [*FSQP, "fortran-flags"], env={"XDG_CACHE_HOME": tmp_path, "PYTHONPATH": tmp_path / "first"}
    ).stdout.split()
    (tmp_path / "first" / "daqp.py").write_text("raise ImportError('broken on purpose')")
    text, errors = build_and_run(EXAMPLES / "hs32" / "hs32.f", flags)
    assert printed(text, "INFO") == 10
    assert "broken on purpose" in errors


def test_a_missing_compiler_or_libpython_says_what_to_install(monkeypatch, tmp_path, capsys):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    with monkeypatch.context() as patch:
        patch.setenv("PATH", "")
        patch.delenv("CC", raising=False)
        assert main(["fortran-flags"]) == 1
    assert "apt install gcc" in capsys.readouterr().err
    monkeypatch.setitem(sysconfig.get_config_vars(), "LDVERSION", "0.0")
    monkeypatch.setenv("CC", "true")
    assert main(["fortran-flags"]) == 1
    assert "--enable-shared" in capsys.readouterr().err
