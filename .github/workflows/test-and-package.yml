name: Test and package

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  system:
    name: ${{ matrix.os }}
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-24.04, windows-2025, macos-15]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    defaults:
      run:
        shell: bash
    env:
      # The real scans are not in the repository, so the tests that need them are named and left out.
      MIDPLANE_MAY_SKIP: '1'
    steps:
      - run: git config --global core.autocrlf false
      - uses: actions/checkout@v6
      - uses: actions/setup-node@v6
        with:
          node-version: 26
          cache: npm
      - name: Allow the namespaces that Chromium's sandbox and the archive tests use
        if: runner.os == 'Linux'
        run: sudo sysctl -w kernel.apparmor_restrict_unprivileged_userns=0
      - name: Lint, check the types and test
        if: runner.os == 'Linux'
        run: .ci/run
      - name: Test
        if: runner.os != 'Linux'
        run: |
          npm ci --ignore-scripts
          node node_modules/electron/install.js
          npm run build
          node scripts/check-jobs.mjs
          npm test
      - name: Package
        if: ${{ !cancelled() }}
        run: npm run package -- --publish never
      - uses: actions/upload-artifact@v6
        if: ${{ !cancelled() }}
        with:
          name: midplane-${{ matrix.os }}
          path: |
            release/*.exe
            release/*.zip
            release/*.dmg
            release/*.AppImage
            release/*.tar.gz
          if-no-files-found: error
