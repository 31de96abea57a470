PYTHON ?= python3
BIN := .venv/bin
PACKAGE := inlifesim_nb
PYTEST := OPENBLAS_NUM_THREADS=1 PYTHONDONTWRITEBYTECODE= $(BIN)/pytest -q -n auto \
	--maxprocesses 4 --dist worksteal --durations 10

.PHONY: demo test test-all lint exported export notebooks docs lab bench calibration wheel-check

demo: .venv/.base  ## Print the noise budget of the paper's Table 2
	@$(BIN)/inlifesim-nb budget table-2

test: lint exported  ## Linters, types, the export check and the quick tests
	$(PYTEST) -m "not slow"

test-all: test  ## The same, then the slow tests and every notebook
	$(PYTEST) -m slow

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

exported: .venv/.dev  ## Check, in a copy, that the package is what the notebooks export
	@copy=$$(mktemp -d) && trap 'rm -rf "$$copy"' EXIT && \
	cp -R nbs $(PACKAGE) pyproject.toml "$$copy" && \
	find "$$copy/$(PACKAGE)" -name '*.py' ! -name __init__.py -delete && \
	(cd "$$copy" && "$(CURDIR)/$(BIN)/nbdev-export") && \
	diff -r -x __pycache__ $(PACKAGE) "$$copy/$(PACKAGE)" && echo "The package matches the notebooks."

export: .venv/.dev  ## Format and link the notebooks, and generate the package from them
	$(BIN)/ruff format .
	$(BIN)/nbdev-clean
	$(BIN)/python scripts/book.py
	find $(PACKAGE) -name '*.py' ! -name __init__.py -delete
	$(BIN)/nbdev-export

notebooks: export  ## Refresh the stored outputs; NB=path picks notebooks
	$(BIN)/python scripts/run_notebooks.py $(NB)
	$(BIN)/nbdev-clean

docs: .venv/.dev  ## Render the book into _docs
	$(BIN)/sphinx-build -q -W --keep-going -E nbs _docs
	@rm -rf jupyter_execute
	@echo "Open _docs/index.html"

lab: .venv/.lab  ## Open the book's contents in JupyterLab
	$(BIN)/jupyter lab nbs/index.ipynb

bench: .venv/.base  ## Speed and memory against plain NumPy; GROUPS=budget picks groups
	$(BIN)/python benchmarks/run.py $(GROUPS)

calibration: .venv/.base  ## Count a search's false alarms in 20 000 observations without a planet
	$(BIN)/python benchmarks/calibration.py

wheel-check: .venv/.dev  ## Run the built wheel outside the checkout, on the oldest libraries allowed
	@work=$$(mktemp -d) && trap 'rm -rf "$$work"' EXIT && \
	$(BIN)/python -m build --outdir "$$work" . > "$$work/build.log" && \
	$(BIN)/python scripts/oldest.py > "$$work/oldest.txt" && \
	$(PYTHON) -m venv "$$work/env" && \
	"$$work/env/bin/pip" install -q --no-compile -c "$$work/oldest.txt" \
		"$$(echo "$$work"/*.whl)[cluster,files]" && \
	cd "$$work" && ! env/bin/python -c "import nbdev" 2> /dev/null && \
	env/bin/python "$(CURDIR)/scripts/smoke.py"

.venv/.base: settings.ini setup.py pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install -q -e .
	@touch $@

.venv/.dev: .venv/.base
	$(BIN)/pip install -q -e ".[dev,cluster,files,widgets]"
	@touch $@

.venv/.lab: .venv/.dev
	$(BIN)/pip install -q -e ".[lab]"
	@touch $@
