#!/usr/bin/env bash
# Builds, runs the jobs behind docs/findings.md, prints its tables and redraws its figures.
# Arguments choose parts: ranking, stability, monotonicity, theorem, high-power.
set -euo pipefail
# shellcheck source=tools/setup.sh
source "$(dirname "$0")/setup.sh"

install_packages util-linux
build_program >&2
PYTHONPATH=$root/tools/plot:$root/tools/benchmark \
  exec "${PYTHON:-/usr/bin/python3}" -B "$root/tools/findings/report.py" "$@"
