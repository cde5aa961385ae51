# Sourced by ./run and ./check, with $root set to the checkout.

# set_up [EXTRA]: make .venv and install the project in it, unless pyproject.toml is as it was.
set_up() {
    venv=$root/.venv
    stamp=$venv/installed${1:+-$1}.toml
    if [ ! -x "$venv/bin/python" ] || [ ! -e "$venv/bin/pip" ]; then
        make_venv
    fi
    if ! cmp -s "$root/pyproject.toml" "$stamp"; then
        echo "Installing MPC Planner's libraries into $venv. This happens once." >&2
        "$venv/bin/python" -m pip install --quiet --disable-pip-version-check \
            --editable "$root${1:+[$1]}" >&2
        cp "$root/pyproject.toml" "$stamp"
        cp "$root/pyproject.toml" "$venv/installed.toml"
    fi
}

make_venv() {
    for python in python3 python3.14 python3.13 python3.12 python3.11 python ""; do
        [ -n "$python" ] || { echo "MPC Planner needs Python 3.11 or later." >&2; exit 1; }
        "$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null && break
    done
    "$python" -m venv --clear "$venv" >&2 || {
        echo "On Debian or Ubuntu, first run: sudo apt-get install -y $python-venv" >&2
        exit 1
    }
}

# As root, install the system libraries that Qt lacks. Otherwise print the command and stop.
set_up_qt() {
    "$venv/bin/python" - <<'PYTHON'
import os
import subprocess
import sys

from mpcplanner.cli.window import install_command, library_advice, missing_libraries

if (command := install_command(missing_libraries())) and os.geteuid() == 0:
    quiet = os.environ | {"DEBIAN_FRONTEND": "noninteractive"}
    subprocess.run(command, shell=True, env=quiet, stdin=subprocess.DEVNULL, stdout=sys.stderr)
if missing := missing_libraries():
    sys.exit(library_advice(missing))
PYTHON
}
