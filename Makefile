BIN := .venv/bin
SHARED ?= ../shared
SEEDS ?= 1000-1019
export QT_QPA_PLATFORM := offscreen

.PHONY: demo test oldest conformance lint score score-epochs bench bench-faults growth zip docs debian13 run-setup test-setup

demo: run-setup
	$(BIN)/python scripts/demo.py

test: test-setup
	$(BIN)/pytest

# The core on the oldest Python, NumPy and SciPy, without QGIS.
oldest:
	scripts/oldest.sh

# Checks against other people's files, which are not part of the project.
conformance: test-setup
	SEKTOR_SHARED=$(abspath $(SHARED)) $(BIN)/pytest tests/conformance

# Bandit scans what goes into the ZIP, as QGIS's plugin site does. mypy needs the root under the package's name.
lint: test-setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/flake8 --select QGS4 processing
	$(BIN)/bandit --quiet --recursive __init__.py sektor_plugin processing examples docs
	folder=$$(mktemp -d) && ln -s "$(CURDIR)" $$folder/sektor && cd $$folder && \
	"$(CURDIR)/$(BIN)/mypy" --config-file sektor/pyproject.toml --cache-dir "$(CURDIR)/.mypy_cache" -p sektor; \
	status=$$?; rm -r $$folder; exit $$status

# GAMA=path/to/gama-local adds the comparison. CASES="grid chain" picks cases.
bench: run-setup
	PYTHONPATH=tests $(BIN)/python -P -m bench.main $(if $(GAMA),--gama $(GAMA)) --shared $(SHARED) $(CASES)

# What a diagnosis costs in large surveys. CASES="10000 town" picks series, and CASES="--seed 7" other faults.
bench-faults: run-setup
	PYTHONPATH=tests $(BIN)/python -P -m bench.faults $(CASES)

# Every algorithm at a usual size and at ten times that. CASES="adjustnetwork hub" picks cases.
growth: run-setup
	PYTHONPATH=tests $(BIN)/python -P -m bench.growth $(CASES)

# How well faults are diagnosed in simulated surveys. SEEDS="7 20-29" picks other surveys.
score: run-setup
	PYTHONPATH=tests $(BIN)/python -P -m simulation.main $(SEEDS)

score-epochs: run-setup
	PYTHONPATH=tests $(BIN)/python -P -m simulation.epochs 300

zip:
	python3 scripts/package.py dist/sektor.zip

docs: run-setup
	$(BIN)/python scripts/reference.py

debian13:
	scripts/debian13.sh

run-setup test-setup:
	@scripts/setup.sh $(@:-setup=)
