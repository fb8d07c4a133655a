# Shortcuts for developers. Each sets up .venv first.
BIN := .venv/bin

.PHONY: test lint mutants benchmark plan tutorial

$(BIN)/ruff: pyproject.toml
	python3 -m venv .venv
	$(BIN)/pip install -q -e ".[test,lint]"
	touch $@

test: $(BIN)/ruff
	$(BIN)/pytest -n auto

lint: $(BIN)/ruff
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

$(BIN)/mutmut: $(BIN)/ruff
	$(BIN)/pip install -q -e ".[mutants]"
	touch $@

# Plants small faults, one at a time, and lists those that no test notices. pyproject.toml says where.
# mutmut finds a package only in src/, so it works on a copy in .mutants/.
#   make mutants ONLY='*.joining.*' JOBS=4
#   cd .mutants && ../.venv/bin/mutmut show NAME
JOBS := 1
mutants: $(BIN)/mutmut
	rm -rf .mutants
	mkdir .mutants
	cp -R transform .mutants/src
	cp -R data shapes tests pyproject.toml .mutants
	cd .mutants && $(abspath $(BIN))/mutmut run --max-children $(JOBS) $(if $(ONLY),'$(ONLY)')
	cd .mutants && $(abspath $(BIN))/mutmut results | sed '/not checked/d'

benchmark: $(BIN)/ruff
	$(BIN)/python benchmarks/run.py

plan: $(BIN)/ruff
	$(BIN)/railml2srsm draw data/sample.xml -o docs/sample-plan.svg

# `jupyter execute` would store the clock time of every cell.
tutorial: $(BIN)/ruff
	cd docs && PATH=$(abspath $(BIN)):$$PATH python -c 'import nbclient, nbformat; \
	  notebook = nbformat.read("tutorial.ipynb", 4); \
	  nbclient.execute(notebook, record_timing=False); \
	  nbformat.write(notebook, "tutorial.ipynb")'
