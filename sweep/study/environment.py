"""The software and the machine that runs are made with, as an invocation records them."""

import contextlib
import importlib.metadata
import platform
from collections.abc import Iterable
from pathlib import Path

from sweep.execute.fingerprint import build_name

_PACKAGES = (
    *("numpy", "numba", "llvmlite", "scipy", "pyarrow", "pandas", "ray", "hydra-core"),
    *("ioh", "minionpy", "opfunu"),
)
# Libraries choose their code by these, and its last bits may differ.
_EXTENSIONS = ("fma", "avx", "avx2", "avx512f", "asimd", "sve")


def versions(others: Iterable[str] = ()) -> dict[str, str]:
    found = {"de-sweep": build_name(), "python": platform.python_version()}
    for package in (*_PACKAGES, *others):
        with contextlib.suppress(importlib.metadata.PackageNotFoundError, ValueError):
            found.setdefault(package, importlib.metadata.version(package))
    return found


def cpu_facts() -> dict[str, str]:
    """What Linux says of the processor. Other systems give nothing."""
    cpu: dict[str, str] = {}
    with contextlib.suppress(OSError), Path("/proc/cpuinfo").open() as lines:
        for line in lines:
            if not line.strip():
                break  # The first core stands for all.
            key, _, value = line.partition(":")
            cpu[key.strip()] = value.strip()
    return cpu


def hardware() -> dict[str, str]:
    """Nothing in it names the host or its user."""
    cpu = cpu_facts()
    flags = cpu.get("flags", cpu.get("Features", "")).split()
    return {
        "processor": cpu.get("model name", platform.machine()),
        "extensions": " ".join(name for name in _EXTENSIONS if name in flags) or "none",
        "system": " ".join([platform.system(), platform.machine(), *platform.libc_ver()]).strip(),
    }
