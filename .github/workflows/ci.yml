name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: ${{ github.event_name == 'pull_request' }}

jobs:
  ci:
    runs-on: ubuntu-latest
    timeout-minutes: 90
    # .ci/run installs Debian 12's packages as root, and the tests of containers make namespaces.
    container:
      image: node:20-bookworm
      options: --privileged --init --shm-size=1g
    steps:
      - uses: actions/checkout@v4
        with:
          # The tests of deploys build earlier releases from the history.
          fetch-depth: 0
      # The checkout belongs to another user than the container's root.
      - run: git config --global --add safe.directory "$GITHUB_WORKSPACE"
      - run: .ci/run
