PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin
SOURCES := Cargo.toml Cargo.lock pyproject.toml $(shell find src -name '*.rs')
INSTALL := PATH="$(abspath $(BIN)):$$PATH" $(BIN)/pip install --no-build-isolation --editable
# The Rust tests use the dependencies that the release build has compiled. Only our own crate is
# compiled again, quickly and with its checks on.
TEST_PROFILE := $(addprefix --config profile.release.package.lusitropy.,\
	opt-level=1 codegen-units=16 debug-assertions=true overflow-checks=true)
# Bytecode is kept, or each worker and each Python that a test starts would compile it again.
PYTEST := PYTHONDONTWRITEBYTECODE= OPENBLAS_NUM_THREADS=1 $(BIN)/pytest --numprocesses auto --dist worksteal

.PHONY: demo quick test lint docs examples pictures notebooks bench dist clean

demo: $(VENV)/.built
	$(BIN)/lusitropy demo --plot demo.png

quick: $(VENV)/.built $(VENV)/.tools
	$(PYTEST) -m "not slow"

test: $(VENV)/.built $(VENV)/.tools
	cargo test --locked --lib --release $(TEST_PROFILE)
	$(PYTEST)

lint: $(VENV)/.built $(VENV)/.tools
	rustfmt --check --edition 2024 $(filter %.rs,$(SOURCES))
	PYO3_PYTHON=$(abspath $(BIN))/python cargo clippy --locked --all-targets --features python -- -D warnings
	$(BIN)/ruff format --check
	$(BIN)/ruff check
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

docs: $(VENV)/.tools
	$(BIN)/pip install --quiet --group docs
	PATH="$(abspath $(BIN)):$$PATH" mkdocs build

examples: $(VENV)/.built $(VENV)/.tools
	MPLBACKEND=Agg $(BIN)/python tests/manual.py

pictures: $(VENV)/.built $(VENV)/.tools
	PYTHONPATH=tests MPLBACKEND=Agg $(BIN)/python docs/pictures.py

notebooks: $(VENV)/.built $(VENV)/.tools
	PATH="$(abspath $(BIN)):$$PATH" python notebooks/renew.py

bench: $(VENV)/.built $(VENV)/.tools
	$(BIN)/pip install --quiet --group bench
	$(BIN)/python benches/speed.py

# The wheel is built from the sdist, which proves that the sdist is whole. Zig links it against an
# old glibc, so that it runs on any Linux since 2014.
dist: $(BIN)/maturin
	$(BIN)/pip install --quiet ziglang
	PATH="$(abspath $(BIN)):$$PATH" maturin build --release --sdist --out dist \
		$(if $(filter Linux,$(shell uname)),--zig --compatibility manylinux2014)

clean:
	rm -rf $(VENV) target dist site demo.png python/lusitropy/_core.*.so

# Setuptools builds the dependencies that have no wheel, since builds are not isolated here.
$(BIN)/maturin:
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet 'pip>=25.1' 'maturin>=1.9,<2' 'setuptools>=70.1'

$(VENV)/.built: $(SOURCES) | $(BIN)/maturin
	@echo "Compiling the Rust core. The first time, this takes a few minutes."
	$(INSTALL) . --verbose
	touch $@

$(VENV)/.tools: pyproject.toml | $(VENV)/.built
	$(INSTALL) '.[test]' --group lint --quiet
	touch $@
