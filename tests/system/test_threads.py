"""64 threads, forks and reloads under ThreadSanitizer. See stress/threads.c."""

import os
import re
import subprocess
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from building import CC, TOP, Builder, output_of
from listening import PATIENT
from stress_world import STRESS, World

from testbed.bed import Via

pytest_plugins = ["stress_world"]

SANITIZE = ["-O1", "-g1", "-fsanitize=thread"]


def library_sources() -> list[Path]:
    """Those of the preload library and the native interface, with the back ends linked in."""
    lists = (TOP / "src/sources.am").read_text().replace("\\\n", " ")
    wanted = re.findall(r"^(?:core|api|libc|glibc)_sources =(.*)", lists, flags=re.MULTILINE)
    others = "src/os/library.c src/os/tls_openssl.c src/crypto/linked.c src/crypto/openssl.c"
    return [TOP / name for name in " ".join([*wanted, others]).split() if name.endswith(".c")]


@pytest.fixture(scope="module")
def program(builder: Builder) -> Path:
    flags = [*(TOP / "compile_flags.txt").read_text().split(), "-DWITH_TLS", *SANITIZE]
    flags = [flag.replace("-I", f"-I{TOP}/") for flag in flags]

    def compile_one(source: Path) -> Path:
        target = builder.folder / f"{source.parent.name}-{source.stem}.o"
        output_of(*CC, *flags, "-c", source, "-o", target)
        return target

    with ThreadPoolExecutor(os.cpu_count()) as pool:
        sources = [STRESS / "threads.c", STRESS / "mix.c", *library_sources()]
        objects = list(pool.map(compile_one, sources))
    return builder.build("threads", *SANITIZE, *objects, "-lssl", "-lcrypto", "-lresolv")


@pytest.mark.parametrize("transport", ["plain", "tls"])
def test_threads_forks_and_reloads(
    world: World,
    program: Path,
    long: bool,
    request: pytest.FixtureRequest,
    record_property: Callable[[str, str], None],
    transport: str,
) -> None:
    world.bed.resolv_conf(PATIENT)
    if transport == "tls":
        world.use_tls(request.getfixturevalue("certificate"))
    world.settings("cache-size 64K")
    # These are not instrumented, so the order that their inner locks give cannot be seen.
    libraries = "libc.so.6", "libcrypto.so", "libssl.so"
    suppressions = program.with_suffix(".suppressions")
    suppressions.write_text("".join(f"called_from_lib:{name}\n" for name in libraries))
    result = subprocess.run(
        # Older sanitizers cannot live with the address randomisation of newer kernels.
        ["setarch", "-R", program, "40" if long else "3"],
        env=world.bed.activate(Via.LIBC) | {"TSAN_OPTIONS": f"suppressions={suppressions}"},
        capture_output=True,
        text=True,
        timeout=3600 if long else 300,
    )
    assert (result.returncode, result.stderr) == (0, ""), result.stderr
    if long:
        record_property(f"Under ThreadSanitizer, {transport}", result.stdout.strip())
