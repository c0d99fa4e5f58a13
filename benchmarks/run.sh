#!/usr/bin/env bash
# Repeats the tables of docs/benchmarks.md: benchmarks/run.sh DATA OUT [PART...] [--quick]. See --help.
PYTHONPATH="$(dirname "$0")/..${PYTHONPATH:+:$PYTHONPATH}" exec python -m benchmarks "$@"
