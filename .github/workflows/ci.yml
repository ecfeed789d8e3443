name: CI

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        include:
          # An archive needs the C library that it was built with, or a later one.
          - { os: ubuntu-22.04, test: bash .ci/run }
          # Ardour and the virtual screen are set up on Linux only.
          - { os: macos-latest, test: cargo xtask test --allow-skips, package: --universal }
          - { os: windows-latest, test: cargo xtask test --allow-skips }
    runs-on: ${{ matrix.os }}
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - run: rustup toolchain install stable --profile default
      - if: runner.os == 'macOS'
        run: rustup target add x86_64-apple-darwin aarch64-apple-darwin
      - uses: Swatinem/rust-cache@v2
      - run: ${{ matrix.test }}
      - run: rm -rf target/archive
        shell: bash
      - run: cargo xtask package ${{ matrix.package }}
      - uses: actions/upload-artifact@v4
        with:
          name: auricle-${{ runner.os }}
          path: target/archive/*
          if-no-files-found: error

  release:
    if: github.ref_type == 'tag'
    needs: test
    runs-on: ubuntu-latest
    permissions:
      contents: write
    env:
      GH_TOKEN: ${{ github.token }}
      GH_REPO: ${{ github.repository }}
    steps:
      - uses: actions/download-artifact@v4
        with:
          path: archives
          merge-multiple: true
      - run: gh release view "$GITHUB_REF_NAME" || gh release create "$GITHUB_REF_NAME" --verify-tag --generate-notes
      - run: gh release upload "$GITHUB_REF_NAME" archives/* --clobber
