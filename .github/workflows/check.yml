name: Check

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  tests:
    strategy:
      fail-fast: false
      matrix:
        os: [windows-latest, macos-latest, ubuntu-latest]
        python: ["3.11", "3.13"]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
      - if: runner.os == 'Linux'
        run: sudo apt-get update && sudo apt-get install -y libegl1 libgl1 libxkbcommon0 libdbus-1-3 fontconfig
      - run: python -m pip install --editable ".[dev]"
      - if: runner.os == 'Linux' && matrix.python == '3.11'
        run: ruff check . && ruff format --check . && mypy && lint-imports
      - run: python -m pytest --quiet --numprocesses auto --dist worksteal

  # Set two variables in the repository's settings: the address of python.org's embeddable zip
  # for amd64, and its SHA-256. See docs/installing.md.
  installer:
    runs-on: windows-latest
    timeout-minutes: 45
    defaults:
      run:
        shell: bash
    env:
      ZIP_URL: ${{ vars.PYTHON_EMBED_URL }}
      ZIP_SHA256: ${{ vars.PYTHON_EMBED_SHA256 }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.13"
      - run: curl --fail --location --output python.zip "${ZIP_URL:?Set PYTHON_EMBED_URL}"
      - run: |
          choco install nsis --yes --no-progress
          echo 'C:\Program Files (x86)\NSIS' >> "$GITHUB_PATH"
      - run: python -m pip install --editable ".[dev]"
      - run: python -m tools.windows.build python.zip "${ZIP_SHA256:?Set PYTHON_EMBED_SHA256}"
      - uses: actions/upload-artifact@v4
        with:
          name: windows
          path: dist/
