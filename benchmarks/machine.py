"""The hardware and the versions that the figures belong to."""

import platform
import re
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

import psutil

from benchmarks.markdown import say, table

PACKAGES = "malariafit numpy scipy numba emcee snakemake libroadrunner diffrax jax pints"


def _processor() -> str:
    listing = Path("/proc/cpuinfo")
    lines = listing.read_text().splitlines() if listing.exists() else []
    names = (line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    return next(names, platform.processor() or platform.machine())


def _version(package: str) -> str:
    try:
        return f"{package} {version(package)}"
    except PackageNotFoundError:
        return f"no {package}"


def _confine(cores: int) -> str:
    """Keep this process and its children to a few cores, where the system allows it."""
    process = psutil.Process()
    if not hasattr(process, "cpu_affinity"):
        return f"all {psutil.cpu_count()}: this system cannot confine a process"
    process.cpu_affinity(process.cpu_affinity()[:cores])
    return f"{len(process.cpu_affinity())} of {psutil.cpu_count()}"


def report(cores: int) -> None:
    from llvmlite.binding import get_host_cpu_name

    say("## Machine")
    rows = {
        "Processor": f"{_processor()} ({get_host_cpu_name()})",
        "Cores used": _confine(cores),
        "Busy before the run": f"{psutil.cpu_percent(1):.0f}%",
        "Memory": f"{psutil.virtual_memory().total / 1e9:.1f} GB",
        "System": f"{platform.system()} {platform.machine()}, Python {platform.python_version()}",
        "Versions": ", ".join(map(_version, PACKAGES.split())),
    }
    table(["Item", "Value"], rows.items())


def instructions(code: str) -> str:
    """Count the arithmetic in a kernel's machine code."""
    found = re.findall(
        r"^\s*v?(?:add|sub|mul|div|fn?m(?:add|sub)\d+)([ps])([sd])\s.*%([xyz])mm", code, re.M
    )
    if not found:
        return "The kernel's instructions were not inspected: only x86-64 is understood."
    bits, sizes = {"x": 128, "y": 256, "z": 512}, {"s": 32, "d": 64}
    widths = [bits[register] // sizes[size] for kind, size, register in found if kind == "p"]
    return (
        f"Of the kernel's {len(found):,} floating-point arithmetic instructions, {len(widths):,} "
        f"are packed, with up to {max(widths, default=1)} numbers each."
    )
