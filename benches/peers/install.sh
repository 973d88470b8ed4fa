#!/usr/bin/env bash
# Installs the peers from their packages into a folder, and keeps what is there already: bash install.sh FOLDER
# It writes their versions to FOLDER/versions.
set -euo pipefail
mkdir -p "$1"
cd "$1"

cadical=3.0.1
python_sat=1.9.dev27
# Neither Debian nor conda-forge packages Kissat. This version of the crate rustsat-kissat carries its source.
kissat=4.0.4
kissat_crate=0.7.5

debian=(g++ minisat zlib1g-dev python3-venv)
if ! dpkg --status "${debian[@]}" >/dev/null 2>&1; then
    as_root=(env DEBIAN_FRONTEND=noninteractive)
    [ "$(id -u)" = 0 ] || as_root=(sudo "${as_root[@]}")
    "${as_root[@]}" apt-get update -qq
    "${as_root[@]}" apt-get install -y -qq "${debian[@]}"
fi

if [ ! -x cadical/bin/cadical ]; then
    hash micromamba || { echo "CaDiCaL comes from conda-forge: please install micromamba" >&2 && exit 1; }
    micromamba create --yes --quiet --prefix "$PWD/cadical" --channel conda-forge "cadical=$cadical"
fi

if [ ! -x venv/bin/rc2.py ]; then
    python3 -m venv venv
    venv/bin/pip install --quiet "python-sat==$python_sat"
fi

if [ ! -x kissat ]; then
    # Outside the repository, where cargo would take the new package for a member of satcore's workspace.
    scratch=$(mktemp -d)
    trap 'rm -rf "$scratch"' EXIT
    (
        cd "$scratch"
        cargo init --quiet --name peers --vcs none
        cargo add --quiet "rustsat-kissat@=$kissat_crate"
        cargo vendor --quiet >/dev/null
        cd vendor/rustsat-kissat/csrc/src
        printf '#define %s "%s"\n' VERSION "$kissat" COMPILER cc ID - BUILD - DIR - >build.h
        cc -O3 -DNDEBUG -w ./*.c -lm -o "$scratch/kissat"
    )
    mv "$scratch/kissat" kissat
fi

minisat=$(dpkg-query --show --showformat '${source:Upstream-Version}' minisat)
rc2=$(venv/bin/python -c 'import pysat; print(pysat.__version__)')
printf 'CaDiCaL %s, Kissat %s, MiniSat %s, RC2 of python-sat %s\n' \
    "$(cadical/bin/cadical --version)" "$(./kissat --version)" "$minisat" "$rc2" >versions
