# Shortcuts for developers. Each sets up .venv first.
BIN := .venv/bin

.PHONY: test lint benchmark plan tutorial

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

benchmark: $(BIN)/ruff
	$(BIN)/python benchmarks/run.py

plan: $(BIN)/ruff
	$(BIN)/railml2srsm draw data/sample.xml -o docs/sample-plan.svg

tutorial: $(BIN)/ruff
	PATH=$(abspath $(BIN)):$$PATH jupyter execute --inplace docs/tutorial.ipynb
