name: CI
on:
  push:
    branches: [main]
  pull_request:
permissions:
  contents: read
jobs:
  check:
    runs-on: ubuntu-latest
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
          cache: pip
          cache-dependency-path: envs/requirements*.txt
      # With pdflatex at hand, the tests also typeset the tables.
      - run: sudo apt-get update && sudo apt-get install -y --no-install-recommends texlive-latex-recommended lmodern poppler-utils
      - run: .ci/run
