PYTHON ?= python3
PORT ?= 8000
BIN := .venv/bin
# Otherwise each process that a test starts would compile the whole program again.
unexport PYTHONDONTWRITEBYTECODE
# The requirements pin every package, so there is nothing to resolve.
ifneq ($(shell command -v uv),)
INSTALL = uv pip install -q --no-deps --python $(BIN)/python $(if $(LAZY_BYTECODE),,--compile-bytecode)
else
INSTALL = $(BIN)/pip install -q --no-deps $(if $(LAZY_BYTECODE),--no-compile)
endif

.PHONY: demo test test-rules installed lint benchmark benchmark-growth benchmark-energy benchmark-commitment benchmark-dispatch drill docs lock

demo: .venv/installed
	FCM_HOME="$${FCM_HOME:-demo}" $(BIN)/fcm demo --port $(PORT)

test: .venv/installed-dev
	$(BIN)/pytest -q -n auto --dist worksteal $(ONLY)

# The rules of every market, without the database or the long searches.
RULES = tests/*/rules tests/*/test_*rules.py tests/settlement tests/energy/ncpc tests/energy/test_funds.py \
	tests/dasi/test_clearing.py tests/dasi/test_settling.py tests/dasi/test_strikes.py
test-rules: .venv/installed-dev
	$(BIN)/pytest -q -n auto $(RULES) -m "not django_db" -k "not brute_force and not crowded_margins and not real_data"

# Builds the wheel, and runs every command from it and from an install by git URL.
installed: .venv/installed-dev
	$(BIN)/python -m tests.promises.installed $(addprefix --cases ,$(wildcard ../shared/cases/check)) $(INSTALLED)

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

benchmark: .venv/installed-dev
	$(BIN)/python -m benchmarks.whole_command $(CASES)
	$(BIN)/python -m benchmarks.final_clearing $(CASES)
	$(BIN)/python -m benchmarks.sweep $(firstword $(CASES))
	$(BIN)/python -m benchmarks.qualification
	$(BIN)/python -m benchmarks.bilateral_review
	$(BIN)/python -m benchmarks.capacity_settlement
	$(BIN)/python -m benchmarks.reserve_settlement
	$(BIN)/python -m benchmarks.day_ahead
	$(BIN)/python -m benchmarks.real_time
	$(BIN)/python -m benchmarks.resettlement --postgresql "$(POSTGRESQL)"
	$(BIN)/python -m benchmarks.confirmations --postgresql "$(POSTGRESQL)"
	$(BIN)/python -m benchmarks.bid_cost --postgresql "$(POSTGRESQL)"
	$(BIN)/python -m benchmarks.live_auction --postgresql "$(POSTGRESQL)"

benchmark-growth: .venv/installed-dev
	$(BIN)/python -m benchmarks.growth --postgresql "$(POSTGRESQL)" $(GROWTH)
	$(BIN)/python -m benchmarks.memory --postgresql "$(POSTGRESQL)"

# Egret is no dependency of fcm, so it gets an environment of its own, with the same HiGHS.
EGRET ?= $(CURDIR)/.venv-egret
$(EGRET)/installed:
	test -x $(EGRET)/bin/pip || $(PYTHON) -m venv $(EGRET)
	$(EGRET)/bin/pip install -q gridx-egret==0.6.2 pyomo==6.11.0 $$(grep -o '^highspy==[^ ]*' requirements/run.txt)
	touch $@

benchmark-commitment: .venv/installed-dev $(EGRET)/installed
	$(BIN)/python -m benchmarks.unit_commitment --egret $(EGRET)/bin/python $(INSTANCES)

# Nor is DuckDB.
DUCKDB ?= $(CURDIR)/.venv-duckdb
benchmark-energy: .venv/installed-dev
	test -x $(DUCKDB)/bin/pip || $(PYTHON) -m venv $(DUCKDB)
	$(DUCKDB)/bin/pip install -q duckdb==2.0.1
	$(BIN)/python -m benchmarks.energy_settlement --duckdb $(DUCKDB)/bin/python
	$(BIN)/python -m benchmarks.energy_memory

# Nor is nempy.
NEMPY ?= $(CURDIR)/.venv-nempy
benchmark-dispatch: .venv/installed-dev $(EGRET)/installed
	test -x $(NEMPY)/bin/pip || $(PYTHON) -m venv $(NEMPY)
	$(NEMPY)/bin/pip install -q nempy==3.0.3
	$(BIN)/python -m benchmarks.real_time --nempy $(NEMPY)/bin/python --egret $(EGRET)/bin/python
	$(BIN)/python -m benchmarks.real_time --growth

drill: .venv/installed-dev
	$(BIN)/python -m benchmarks.drill $(DRILL)

docs: .venv/installed
	$(BIN)/python -m fcm.reference

# Needs uv. Versions that are already pinned stay, unless UPGRADE=--upgrade.
COMPILE = uv pip compile pyproject.toml -q --universal --python-version 3.11 --no-header --no-annotate $(UPGRADE)
lock:
	$(COMPILE) --extra build -o requirements/run.txt
	$(COMPILE) --extra build --extra dev -c requirements/run.txt -o requirements/dev.txt

.venv/installed: pyproject.toml requirements/run.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "fcm needs Python 3.11 or later: make PYTHON=...")'
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(INSTALL) -r requirements/run.txt
	$(INSTALL) --no-build-isolation -e .
	touch $@

.venv/installed-dev: .venv/installed requirements/dev.txt
	$(INSTALL) -r requirements/dev.txt
	touch $@
