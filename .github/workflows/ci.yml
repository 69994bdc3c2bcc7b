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
    # .ci/run installs Debian's packages. The capabilities let tests make network namespaces and mounts.
    container:
      image: python:3.11-bookworm
      options: --init --cap-add SYS_ADMIN --cap-add NET_ADMIN
    timeout-minutes: 30
    env:
      SWAPYARD_DATA: none  # the public instances may not be copied into the repository
    steps:
      - uses: actions/checkout@v4
      - run: .ci/run
