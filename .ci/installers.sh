# shellcheck shell=bash
# What .ci/run and .ci/environments both install with.

again() { "$@" || { sleep 5; "$@"; } || { sleep 20; "$@"; }; }

# Puts uv and rattler in an environment of their own, unless they are there.
get_installers() {
    [ ! -x "$1/bin/uv" ] || return 0
    python3 -m venv "$1"
    again "$1/bin/pip" install --quiet --disable-pip-version-check uv==0.13.15 py-rattler==0.28.0
}
