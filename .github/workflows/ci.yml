name: CI

on: [push, pull_request]

permissions:
  contents: read

jobs:
  full:
    strategy:
      fail-fast: false
      matrix:
        python: ["3.11", "3.14"]
    runs-on: ubuntu-latest
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      # The lower bounds of the libraries have wheels only for the oldest Python.
      - uses: actions/setup-python@v5
        with:
          python-version: |
            3.11
            ${{ matrix.python }}
      - run: .ci/run
        env:
          OLDEST_PYTHON: python3.11

  quick:
    strategy:
      fail-fast: false
      matrix:
        system: [macos-latest, windows-latest]
        python: ["3.11", "3.14"]
    runs-on: ${{ matrix.system }}
    timeout-minutes: 30
    env:
      PYTHONUTF8: "1"
    steps:
      - run: git config --global core.autocrlf false
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
      - run: python -m pip install -e ".[test]"
      - run: python -m pytest -q -n auto -m "not slow"
