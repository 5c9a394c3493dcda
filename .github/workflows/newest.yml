# Shows within a week if a new release of a dependency, or of Python, breaks something.
name: newest

on:
  schedule:
    - cron: "17 4 * * 1"
  workflow_dispatch:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.x"
          check-latest: true
      - run: python -m pip install --upgrade --editable ".[cluster,dev]"
      - run: python -P -m pytest -n 2 -m "not slow"
