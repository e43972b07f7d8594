#!/usr/bin/env bash
# Gradescope runs this once, when it builds the image.
set -euo pipefail
source=$(cd "$(dirname "$0")" && pwd)
[ -f "$source/key.json" ] || source=/autograder/source
[ -f "$source/derivant" ] || bash "$source/build.sh"
chmod +x "$source/derivant"
# A program that cannot run here fails the build now, and not a student's submission later.
"$source/derivant" --version
