#!/usr/bin/env bash
# Gets and verifies the page's chart library, and prints the folder that holds it. It shares the
# cache of get.sh. Keep the version equal to that in package.json, whose types check the page.
set -euo pipefail
version=1.6.32
sha256=4b8a8191e425658e3ea8c8c1314b0fc679c861ee3a1af2b20c7b16ba50b5133d

cache=${MILLWRIGHT_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/millwright}
archive=uplot-$version.tgz
folder=$cache/uplot-${sha256:0:12}

# Standard output carries the folder alone; progress goes to standard error.
exec 3>&1 1>&2

intact() { [ -f "$1" ] && echo "$sha256  $1" | sha256sum --check --status; }

download() {
  echo "== Getting uPlot from npm"
  "$(dirname "$0")/install-packages.sh" node
  (cd "$work" && npm pack --silent "uplot@$version") || true
  intact "$work/$archive" && mv "$work/$archive" "$cache/archives/" && return
  if [ -e "$work/$archive" ] || [ -e "$cache/archives/$archive" ]; then
    echo "$archive does not have the pinned SHA-256, so it is not used."
  fi
  printf 'Could not get %s.\nFetch it elsewhere with: npm pack %s\n' "$archive" "uplot@$version"
  printf 'Then put it in %s\nIts SHA-256 is %s\n' "$cache/archives" "$sha256"
  exit 1
}

if [ ! -d "$folder" ]; then
  mkdir -p "$cache/archives"
  exec 4>"$cache/lock"
  flock 4
fi
if [ ! -d "$folder" ]; then
  work=$(mktemp -d "$cache/work.XXXXXX")
  trap 'rm -rf "$work"' EXIT
  intact "$cache/archives/$archive" || download
  tar -xzf "$cache/archives/$archive" -C "$work"
  mkdir "$work/uplot"
  cp "$work/package/dist/uPlot.esm.js" "$work/uplot/uplot.js"
  cp "$work/package/dist/uPlot.min.css" "$work/uplot/uplot.css"
  cp "$work/package/LICENSE" "$work/uplot/uplot-license.txt"
  mv "$work/uplot" "$folder"
fi
echo "$folder" >&3
