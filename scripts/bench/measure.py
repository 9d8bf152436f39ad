"""Runs, times and tabulates commands."""
import io
import os
import re
import statistics
import subprocess
import sys
import time
from typing import Callable, List, Sequence

import pandas as pd

from release import ROOT

Work = Callable[[], object]


def output(line: str) -> str:
    return subprocess.run(["bash", "-o", "pipefail", "-c", line], check=True, stdout=subprocess.PIPE, text=True).stdout


def table(line: str) -> pd.DataFrame:
    return pd.read_csv(io.StringIO(output(line)))


def process(*words: str) -> Work:
    """Returns work that runs a whole process and discards its output."""
    return lambda: subprocess.run(words, check=True, stdout=subprocess.DEVNULL)


def pipeline(line: str) -> Work:
    return process("bash", "-o", "pipefail", "-c", line)


def go_benchmark(package: str, name: str, seconds: float = 0.5) -> float:
    """Returns the time of one call in a Go benchmark, which is built in the current folder."""
    program = os.path.abspath(os.path.basename(package) + ".test")
    if not os.path.exists(program):
        subprocess.run(["go", "test", "-c", "-o", program, f"./{package}"], check=True, cwd=ROOT)
    words = [program, "-test.run", "^$", "-test.bench", f"^Benchmark{name}$", "-test.benchtime", f"{seconds}s"]
    report = subprocess.run(words, check=True, stdout=subprocess.PIPE, text=True).stdout
    return float(re.findall(r"([\d.]+) ns/op", report)[0]) / 1e9


def peak_megabytes(line: str) -> float:
    return int(output(f"env time -f %M -o peak {line} > /dev/null; cat peak")) * 1024 / 1e6


def medians(works: Sequence[Work], runs: int) -> List[float]:
    """Returns each work's median time. The works alternate, so that other load on the machine slows all alike."""
    seconds: List[List[float]] = [[] for _ in works]
    for _ in range(runs):
        for work, times in zip(works, seconds):
            time.sleep(0.15)  # OpenBLAS's threads spin for a while after a call
            start = time.perf_counter()
            work()
            times.append(time.perf_counter() - start)
    return [statistics.median(times) for times in seconds]


def duration(seconds: float) -> str:
    return f"{seconds * 1000:.3g} ms" if seconds < 0.9995 else f"{seconds:.3g} s"


def ratio(value: float) -> str:
    return f"{value:.3g}×"


def require(agrees: bool, what: str) -> None:
    if not agrees:
        sys.exit(f"bench: the answers differ: {what}")


def heading(*names: str) -> None:
    print()
    row(*names)
    print("|" + "---|" * len(names))


def row(*cells: str) -> None:
    print("| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |", flush=True)
