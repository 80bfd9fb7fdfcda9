name: Wheels

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  wheels:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-24.04, ubuntu-24.04-arm, macos-15, macos-15-intel, windows-2025]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: |
            3.10
            3.11
            3.12
            3.13
            3.14t
            3.14
      - uses: PyO3/maturin-action@v1
        with:
          working-directory: crates/python
          rust-toolchain: 1.95.0
          manylinux: auto
          args: --release --locked --out dist --interpreter 3.10 3.11 3.12 3.13 3.14 3.14t
      - uses: astral-sh/setup-uv@v6
      - name: Test each wheel
        shell: bash
        working-directory: crates/python
        run: |
          for version in 3.10 3.11 3.12 3.13 3.14 3.14t; do
            uv venv --clear --python "$version"
            uv pip install --no-index --find-links dist latticemul
            uv pip install pytest hypothesis numpy
            uv run --no-project pytest tests/test_{guest,pickles,mpz,mpq,convolve}.py
          done
      - uses: actions/upload-artifact@v4
        with:
          name: wheels-${{ matrix.os }}
          path: crates/python/dist

  source:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4
      - uses: PyO3/maturin-action@v1
        with:
          working-directory: crates/python
          command: sdist
          args: --out dist
      - uses: actions/upload-artifact@v4
        with:
          name: source
          path: crates/python/dist
