# shellcheck shell=sh
# Shared by the project's shell scripts. Set $top to the source tree before reading this file.

# Debian's python3-* packages serve only the system's interpreter, which PATH may hide.
python=/usr/bin/python3

die() {
	printf '%s: %s\n' "${0##*/}" "$*" >&2
	exit 1
}

# Runs a command, and shows its output only if it fails.
quietly() {
	quiet_output=$("$@" 2>&1) && return
	printf '%s\n' "$quiet_output" | tail -n 40 >&2
	die "failed: $*"
}

# Runs Python where it can import the test bed.
testbed_python() {
	PYTHONPATH="${top:?}/tests" "$python" -B "$@"
}

# Runs Python in namespaces of its own. Where there are none, says why and returns 69.
isolated_python() {
	testbed_python -m testbed "$python" "$@"
}
