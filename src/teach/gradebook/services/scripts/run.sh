#!/bin/sh
# PrairieLearn runs this as /grade/tests/run.sh for each submission.
set -eu
root=$(cd "$(dirname "$0")/.." && pwd)
program=derivant
if [ -f "$root/tests/derivant" ]; then
    program=$root/tests/derivant
    # Only the entry point is sure to arrive with leave to run.
    [ -x "$program" ] || chmod +x "$program"
fi
exec "$program" autograde prairielearn "$root"
