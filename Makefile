PYTHON ?= python3
BIN := .venv/bin
NEWEST := .venv-newest

.PHONY: demo test test-newest lint bench

demo: .venv/has-package
	@tools/need octave octave octave || echo "Going on without Octave."
	@$(BIN)/python examples/demo.py

# Outside CI, the tests of a tool that could not be installed are skipped.
test: .venv/has-test
	-@tools/need octave octave octave  gfortran "gfortran gcc" gcc
	-@tools/need octave:control octave-control -  octave:signal octave-signal - \
		octave:statistics octave-statistics -  octave:optim octave-optim -  octave:io octave-io - \
		gnuplot gnuplot-nox gnuplot  gs ghostscript ghostscript \
		xvfb-run xvfb -  xauth xauth -  font:FreeSans.otf fonts-freefont-otf -
	$(BIN)/python -m pytest -q -n 2 --dist loadfile $(ARGS)

# The tests that touch Octave or SciPy's conventions again, on Octave 10.3 with Python 3.14. It needs micromamba.
# conda-forge's Octave has none of the packages, so their tests are skipped.
test-newest: $(NEWEST)/has-test
	OCTAVE_HOME="$$PWD/$(NEWEST)/conda" PATH="$$PWD/$(NEWEST)/conda/bin:$$PATH" FSQP_TEST_WITHOUT_PACKAGES=1 \
		$(NEWEST)/venv/bin/python -m pytest -q -n 2 --dist loadfile \
		-k 'octave or scipy_style or test_reference or test_python.py' $(ARGS)

lint: .venv/has-test .venv-miss-hit/ready
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	.venv-miss-hit/bin/mh_lint --single --matlab 2017b matlab examples

bench: .venv/has-bench
	@tools/need octave octave octave
	$(BIN)/python -m benchmarks $(ARGS)

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "fsqp needs Python 3.11 or later: make PYTHON=python3.11")'
	@$(PYTHON) -c 'import ensurepip' 2>/dev/null || tools/need ensurepip python3-venv python
	$(PYTHON) -m venv .venv

.venv/has-package: pyproject.toml | $(BIN)/pip
	$(BIN)/python -m pip install -q -e .
	@touch $@

.venv/has-%: pyproject.toml | $(BIN)/pip
	$(BIN)/python -m pip install -q -e '.[$*]'
	@touch $@

$(NEWEST)/venv/bin/pip:
	micromamba create -q -y -p "$$PWD/$(NEWEST)/conda" --override-channels -c conda-forge octave=10.3 python=3.14
	$(NEWEST)/conda/bin/python -m venv $(NEWEST)/venv

$(NEWEST)/has-test: pyproject.toml | $(NEWEST)/venv/bin/pip
	$(NEWEST)/venv/bin/python -m pip install -q -e '.[test]'
	@touch $@

# MISS_HIT is under the GPL, so it is run as an outside tool and is no dependency of the package.
.venv-miss-hit/ready:
	$(PYTHON) -m venv .venv-miss-hit
	.venv-miss-hit/bin/python -m pip install -q miss_hit==0.9.44
	@touch $@
