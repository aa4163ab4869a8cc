PYTHON ?= python3
OLDEST_PYTHON ?= $(PYTHON)

.PHONY: demo test test-quick test-oldest lint docs bench picture

demo: .venv-demo/ready
	@.venv-demo/bin/convexmatch demo

test: .venv-dev/ready
	.venv-dev/bin/pytest -q -n auto --maxprocesses 4

test-quick: .venv-dev/ready
	.venv-dev/bin/pytest -q -n auto --maxprocesses 4 -m "not slow"

test-oldest: .venv-oldest/ready
	.venv-oldest/bin/pytest -q -n auto --maxprocesses 4

lint: .venv-dev/ready
	.venv-dev/bin/ruff check .
	.venv-dev/bin/ruff format --check .
	.venv-dev/bin/mypy
	.venv-dev/bin/lint-imports

docs: .venv-dev/ready
	.venv-dev/bin/sphinx-build -q -W --keep-going -E docs site

# One part alone: make bench PARTS=core
bench: .venv-bench/ready
	.venv-bench/bin/python -m benchmarks $(PARTS)

# Each environment holds the extra that it is named after; the demo needs none.
.PRECIOUS: .venv-%/ready
.venv-%/ready: pyproject.toml
	$(PYTHON) -m venv .venv-$*
	.venv-$*/bin/pip install --quiet --disable-pip-version-check -e ".$(if $(filter demo,$*),,[$*])"
	@touch $@

# Every lower bound in pyproject.toml becomes a pin.
.venv-oldest/ready: pyproject.toml
	$(OLDEST_PYTHON) -m venv .venv-oldest
	sed '/^requires/d' $< | grep -o '"[^"]*>=[^"]*"' | sed 's/"//g; s/\[.*\]//; s/>=/==/' > $(@D)/pins
	.venv-oldest/bin/pip install --quiet --disable-pip-version-check -c $(@D)/pins -e ".[test]"
	@touch $@

picture: .venv-dev/ready
	REDRAW=1 .venv-dev/bin/pytest -q tests/test_docs.py
	.venv-dev/bin/convexmatch demo --plot docs/demo.png
	.venv-dev/bin/python docs/three_rules.py
