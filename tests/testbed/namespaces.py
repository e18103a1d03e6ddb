"""Gets network, mount, process and host-name namespaces: as root, as a user, or through sudo."""

import os
import re
import subprocess
from pathlib import Path
from typing import NoReturn

# With a process namespace, whatever the command started dies with it.
_UNSHARE = ["unshare", "--net", "--mount", "--uts", "--pid", "--fork", "--kill-child"]

# Some systems hand out user namespaces but no rights in them, so try the rights as well.
_TRIAL = ["sh", "-c", "ip link set lo up && mount -t tmpfs trial /run"]

_OUTSIDE = "TESTBED_OUTSIDE"
_KEPT = ("PYTHONPATH", "CC", "CI", "TERM", "NO_COLOR", "LANG")


class Unavailable(Exception):
    """This machine gives no namespaces; the message says what was tried."""


def _identities() -> list[str]:
    return [os.readlink(f"/proc/self/ns/{kind}") for kind in ("net", "mnt", "uts")]


def inside() -> bool:
    """Whether this process shares none of these namespaces with the one that called `execute`."""
    outside = os.environ.get(_OUTSIDE, "").split()
    return len(outside) == len(_identities()) and not set(outside) & set(_identities())


def proc_folder(pid: int) -> Path:
    """That of a process in here. /proc numbers processes as the machine does, and not as we do."""
    handle = os.pidfd_open(pid)
    number = re.search(r"^Pid:\s+(\d+)", Path(f"/proc/self/fdinfo/{handle}").read_text(), re.M)[1]
    os.close(handle)
    return Path("/proc", number)


def _launchers() -> dict[str, list[str]]:
    as_user = {"in a user namespace": [*_UNSHARE, "--user", "--map-root-user"]}
    if os.geteuid() == 0:
        return {"as root": _UNSHARE, **as_user}
    sudo = ["sudo"] if os.isatty(0) else ["sudo", "--non-interactive"]
    return {**as_user, "through sudo": [*sudo, *_UNSHARE]}


def _environment() -> list[str]:
    """An `env` command, because sudo would drop the variables."""
    return [
        "env",
        f"PATH={os.environ.get('PATH', os.defpath)}:/usr/sbin:/sbin",
        f"{_OUTSIDE}={' '.join(_identities())}",
        "PYTHONDONTWRITEBYTECODE=1",
        *(f"{name}={os.environ[name]}" for name in _KEPT if name in os.environ),
    ]


def _find_launcher() -> list[str]:
    refusals = []
    for way, launcher in _launchers().items():
        prefix = [*launcher, *_environment()]
        try:
            trial = subprocess.run([*prefix, *_TRIAL], capture_output=True, text=True)
        except FileNotFoundError:
            refusals.append(f"{way}: {launcher[0]} is not installed")
            continue
        if trial.returncode == 0:
            return prefix
        refusals.append(f"{way}: {' '.join(trial.stderr.split())}")
    raise Unavailable(f"no private namespaces ({'; '.join(refusals)})")


def execute(command: list[str]) -> NoReturn:
    """Replaces this process with the command, in new namespaces."""
    launcher = _find_launcher()
    os.execvp(launcher[0], [*launcher, *command])
