# Tests on all three systems. A tag such as v0.1.0 also drafts a release with every file.
name: Test and release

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
  test:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-dotnet@v4
        with:
          dotnet-version: 10.0.x
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - name: Give libtorch its OpenMP
        if: runner.os == 'macOS'
        run: brew install libomp
      - run: dotnet test -c Release
      - name: Install the Python package from the clone, and run the demo
        run: |
          python -m pip install ./src/python
          rnncf demo

  release:
    if: startsWith(github.ref, 'refs/tags/v')
    needs: test
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-dotnet@v4
        with:
          dotnet-version: 10.0.x
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - run: scripts/release.sh
      - run: gh release create "$GITHUB_REF_NAME" --draft --generate-notes artifacts/*
        env:
          GH_TOKEN: ${{ github.token }}
