# Builds and tests the wheels. A tag such as v0.2.0 also publishes them, with the sdist and the
# manual. docs/contributing.md says what must be set up on PyPI and GitHub before the first tag.
name: Wheels

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  check:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - name: Check that the tag names the package's version
        if: github.ref_type == 'tag'
        run: grep --fixed-strings --line-regexp "version = \"${GITHUB_REF_NAME#v}\"" Cargo.toml
      - run: bash .ci/run
      - uses: actions/upload-pages-artifact@v5
        with:
          path: site
          retention-days: 30

  sdist:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - uses: PyO3/maturin-action@v1
        with:
          command: sdist
          args: --out dist
      - uses: actions/upload-artifact@v7
        with:
          name: dist-source
          path: dist
          if-no-files-found: error

  # Each system tests and builds the sdist, not the checkout, which shows that the sdist is whole.
  wheel:
    needs: sdist
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, ubuntu-24.04-arm, macos-latest, macos-15-intel, windows-latest]
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - uses: actions/download-artifact@v8
        with:
          name: dist-source
          path: sdist
      - run: tar --extract --gzip --strip-components=1 --file sdist/*.tar.gz
      # On Windows, bash has a link.exe of its own, which could be taken for the linker.
      - run: cargo test --locked --lib
        shell: pwsh
      - uses: PyO3/maturin-action@v1
        with:
          # On Linux this runs in an older system, which cannot use what the tests compiled.
          args: --release --locked --out dist --target-dir target/wheel
          manylinux: "2014"
      - uses: actions/upload-artifact@v7
        with:
          name: dist-${{ matrix.os }}
          path: dist
          if-no-files-found: error

  test:
    needs: wheel
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, ubuntu-24.04-arm, macos-latest, macos-15-intel, windows-latest]
        python: ["3.10", "3.x"]
    runs-on: ${{ matrix.os }}
    env:
      OPENBLAS_NUM_THREADS: "1"
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
      - uses: actions/download-artifact@v8
        with:
          name: dist-${{ matrix.os }}
          path: dist
      - run: python -m pip install "$(echo dist/*.whl)[test]"
      - run: python -m pytest --numprocesses auto --dist worksteal

  # This job can publish, so it runs none of the project's code.
  pypi:
    if: github.ref_type == 'tag'
    needs: [check, test]
    runs-on: ubuntu-latest
    environment: pypi
    permissions:
      id-token: write
    steps:
      - uses: actions/download-artifact@v8
        with:
          pattern: dist-*
          merge-multiple: true
          path: dist
      - uses: pypa/gh-action-pypi-publish@release/v1

  manual:
    needs: pypi
    runs-on: ubuntu-latest
    environment:
      name: github-pages
      url: ${{ steps.pages.outputs.page_url }}
    permissions:
      pages: write
      id-token: write
    steps:
      - id: pages
        uses: actions/deploy-pages@v5
