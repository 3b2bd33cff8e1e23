PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint bench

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

# MISS_HIT is under the GPL, so it is run as an outside tool and is no dependency of the package.
.venv-miss-hit/ready:
	$(PYTHON) -m venv .venv-miss-hit
	.venv-miss-hit/bin/python -m pip install -q miss_hit==0.9.44
	@touch $@
