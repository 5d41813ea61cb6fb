PYTHON ?= python3
BIN := .venv/bin
PYTEST := $(BIN)/pytest -n auto --maxprocesses 4 --dist worksteal -rsfE

.PHONY: demo test test-slow test-long simulate test-wheel lint kafka benchmark clean

demo: .venv/demo.done
	$(BIN)/rueda demo $(ARGS)

test: .venv/test.done
	$(PYTEST) -m 'not slow and not long' $(ARGS)

test-slow: .venv/test.done
	$(PYTEST) -m 'slow and not long' $(ARGS)

test-long: .venv/test.done
	$(BIN)/pytest -m long -rs $(ARGS)

simulate: .venv/test.done
	PYTHONPATH=tests $(BIN)/python -m simulator $(ARGS)

lint: .venv/lint.done
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# The compiled wheel, installed and tested outside the checkout.
test-wheel:
	PYTHON=$(PYTHON) .ci/wheel

# Every benchmark, on a compiled build in an environment of its own.
benchmark:
	$(PYTHON) -m venv build/benchmark
	RUEDA_COMPILE=1 build/benchmark/bin/pip install --quiet '.[test]'
	rm -rf build/benchmark/run && mkdir build/benchmark/run && cp -r benchmarks build/benchmark/run
	cd build/benchmark/run && ../bin/python -m benchmarks --folder . $(ARGS)

kafka: .venv/demo.done
	$(BIN)/rueda broker --data data/kafka

clean:
	rm -rf .venv build *.egg-info

$(BIN)/python:
	$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Rueda needs Python 3.11 or later")'
	$(PYTHON) -m venv .venv

.venv/demo.done: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --editable .
	touch $@

.venv/test.done: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --editable '.[test]'
	touch $@

.venv/lint.done: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --editable '.[test,lint]'
	touch $@
