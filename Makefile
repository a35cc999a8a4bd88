PYTHON ?= python3
BIN := .venv/$(if $(filter Windows_NT,$(OS)),Scripts,bin)
PEERS := .venv/peers/$(notdir $(BIN))
MINIMUMS := .venv/minimums/$(notdir $(BIN))

.PHONY: demo test test-slow test-peers test-minimums lint validate benchmark

demo: .venv/installed
	$(BIN)/fragilis demo --force

test: .venv/developing
	$(BIN)/python -m pytest -n auto --maxprocesses 4 --dist worksteal

test-slow: .venv/developing
	$(BIN)/python -m pytest -n auto --maxprocesses 4 --dist worksteal -m slow

# Minutes on a fresh machine, so CI leaves it out. Run it after any change to fragility/exchange or portfolio.
test-peers: .venv/developing .venv/peers/installed
	$(BIN)/python -m pytest -m peers

# Minutes too. Run it after using anything new of a dependency. TESTS=tests/test_release.py narrows it.
test-minimums: .venv/minimums/installed
	$(MINIMUMS)/python -m pytest -n auto --maxprocesses 4 --dist worksteal $(TESTS)

lint: .venv/developing
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

validate: .venv/developing
	$(BIN)/python -m validation

benchmark: .venv/developing .venv/peers/installed
	$(BIN)/python benchmarks/engine.py
	$(BIN)/python benchmarks/whole_run.py
	$(BIN)/python benchmarks/release.py
	$(BIN)/python benchmarks/records.py
	$(BIN)/python benchmarks/fibres.py
	$(BIN)/python benchmarks/fitting.py
	$(BIN)/python benchmarks/portfolio.py
	$(BIN)/python benchmarks/retrofit.py
	$(BIN)/python benchmarks/methods.py
	$(BIN)/python benchmarks/masonry.py
	$(BIN)/python benchmarks/large_studies.py
	$(BIN)/python benchmarks/examples.py
	$(BIN)/python benchmarks/full_class.py

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet -e .
	touch $@

.venv/developing: .venv/installed
	$(BIN)/python -m pip install --quiet -e ".[dev,oracle]"
	touch $@

# What the dependencies need in turn is the newest that they allow, as it would be for a user. The lowest versions
# have wheels for the lowest Python, and may have none for a later one.
.venv/minimums/installed: pyproject.toml tests/minimums.py
	$(PYTHON) -m venv --clear .venv/minimums
	$(MINIMUMS)/python tests/minimums.py > .venv/minimums/constraints.txt
	$(MINIMUMS)/python -m pip install --quiet --constraint .venv/minimums/constraints.txt -e ".[test,oracle]"
	touch $@

# OpenQuake and pelicun pin older SciPy and numba, so they live apart. OpenQuake also asks for a GDAL that has to be
# compiled, and that these checks do not use: it gets only the packages that it imports.
.venv/peers/installed:
	$(PYTHON) -m venv .venv/peers
	$(PEERS)/python -m pip install --quiet --no-compile pelicun==3.10.0 \
		alpha_shapes decorator django docutils fiona geopandas h3 h5py numba pillow psutil pyproj pyzmq requests shapely toml
	$(PEERS)/python -m pip install --quiet --no-compile --no-deps openquake.engine==3.26.2
	touch $@
