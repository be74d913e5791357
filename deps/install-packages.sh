#!/usr/bin/env bash
# Installs the Debian packages that a job needs and the system lacks.
#   install-packages.sh JOB...    the jobs of packages.txt, and "node" for Node.js and npm
set -euo pipefail
here=$(dirname "$0")

wanted=()
for job in "$@"; do
  if [ "$job" = node ]; then
    # Node.js often comes from elsewhere than Debian, so look for the commands.
    command -v node >/dev/null || wanted+=(nodejs)
    command -v npm >/dev/null || wanted+=(npm)
  fi
  while read -r line_job names; do
    # shellcheck disable=SC2206 # the names are a list
    [ "$line_job" != "$job" ] || wanted+=($names)
  done <"$here/packages.txt"
done
[ ${#wanted[@]} -gt 0 ] || exit 0

if ! command -v dpkg-query >/dev/null; then
  echo "This is not Debian; assuming that you have the likes of: ${wanted[*]}" >&2
  exit 0
fi

missing=()
installed=$(dpkg-query -W -f '${db:Status-Status} ${Package}\n' "${wanted[@]}" 2>/dev/null || true)
for package in "${wanted[@]}"; do
  grep -qxF "installed $package" <<<"$installed" || missing+=("$package")
done
[ ${#missing[@]} -gt 0 ] || exit 0

echo "Installing missing Debian packages: ${missing[*]}" >&2
as_root=()
if [ "$(id -u)" != 0 ]; then
  if ! command -v sudo >/dev/null; then
    echo "That needs root, and there is no sudo. Have this run as root, then try again:" >&2
    echo "  apt-get install --no-install-recommends ${missing[*]}" >&2
    exit 1
  fi
  as_root=(sudo)
fi
"${as_root[@]}" apt-get update >&2
"${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
  apt-get install -y --no-install-recommends "${missing[@]}" >&2
