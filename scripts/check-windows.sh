#!/usr/bin/env bash
# Runs the command line's main jobs with a Windows Node, under wine. Needs Debian's wine and wine64,
# and micromamba to fetch that Node from conda-forge, unless WINDOWS_NODE names a node.exe.
set -euo pipefail
cd "$(dirname "$0")/.."

cache=${XDG_CACHE_HOME:-$HOME/.cache}/midplane-windows
node=${WINDOWS_NODE:-$cache/node-26/node.exe}
if [[ ! -f $node ]]; then
  micromamba create --yes --prefix "$cache/node-26" --platform win-64 --no-deps \
    --channel conda-forge nodejs=26
fi

export WINEPREFIX=$cache/wine WINEARCH=win64 WINEDEBUG=-all LC_ALL=C.UTF-8
export WINEDLLOVERRIDES='mscoree=;mshtml='
mkdir -p "$cache"
[[ -d $WINEPREFIX ]] || wine winecfg -v win10
npm run --silent build

# A Windows program cannot write to a Unix pipe, so its output goes through a file.
log=$(mktemp)
trap 'cat "$log"; rm -f "$log"' EXIT
wine "$node" scripts/check-jobs.mjs </dev/null >"$log" 2>&1
