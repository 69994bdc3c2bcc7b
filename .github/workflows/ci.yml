name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    strategy:
      fail-fast: false
      matrix:
        python: ["3.11", "3.12", "3.13", "3.14"]
    # .ci/run installs Debian's packages. The capabilities let tests make network namespaces and mounts.
    container:
      image: python:${{ matrix.python }}-bookworm
      options: --init --cap-add SYS_ADMIN --cap-add NET_ADMIN
    timeout-minutes: 30
    env:
      SWAPYARD_DATA: none  # the public instances may not be copied into the repository
    steps:
      - uses: actions/checkout@v4
      - run: .ci/run
