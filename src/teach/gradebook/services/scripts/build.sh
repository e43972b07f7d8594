#!/usr/bin/env bash
# Builds `derivant` in this folder, on Ubuntu, from the repository that `git-url` names.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
export CARGO_HOME=$work/cargo RUSTUP_HOME=$work/rustup DEBIAN_FRONTEND=noninteractive
apt-get update
apt-get install -y --no-install-recommends build-essential ca-certificates curl git
curl --proto '=https' -sSf https://sh.rustup.rs | sh -s -- -y --profile minimal --no-modify-path
options=("--git=$(cat "$here/git-url")")
[ ! -s "$here/git-revision" ] || options+=("--rev=$(cat "$here/git-revision")")
PATH=$CARGO_HOME/bin:$PATH cargo install --locked --no-default-features --root "$work" "${options[@]}" derivant
cp "$work/bin/derivant" "$here/derivant"
