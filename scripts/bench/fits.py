"""Times the fits and their kernels beside NumPy and OpenBLAS."""
import importlib
import os
import shutil
import subprocess
import sys
from functools import partial
from pathlib import Path
from typing import Callable, Dict, List, Tuple

import numpy as np
import pandas as pd
from scipy.linalg import blas

import baseline
from measure import Work, duration, go_benchmark, heading, medians, output, process, ratio, require, row, table
from release import ROOT

# Each fit is its rows, its features, and the number of runs to time.
FITS = [(200, 182, 15), (500, 2000, 3), (2000, 1000, 7), (100_000, 200, 7), (1_000_000, 20, 7)]


def draw(n: int, p: int) -> str:
    name = f"{n}x{p}.arrow"
    if not os.path.exists(name):
        output(f"simulate -n {n} -p {p} -o {name}")
    return name


def distance(got: np.ndarray, want: np.ndarray) -> float:
    return float(np.linalg.norm(got - want) / np.linalg.norm(want))


def fits() -> None:
    heading("`tyler`", "Baseline", "tylerkit", "Ratio", "Distance")
    for n, p, runs in FITS:
        output(f"simulate -n {n} -p {p} -o rows.csv")
        name, rows = draw(n, p), np.ascontiguousarray(pd.read_csv("rows.csv").to_numpy())
        answers: List[np.ndarray] = []
        theirs, ours = medians([lambda: answers.append(baseline.fit(rows)), process("tyler", "-q", name)], runs)
        # The baseline stops short of the fixed point, by up to a few hundred times its last step.
        apart = distance(table(f"tyler -q --to csv {name}").to_numpy(), answers[0])
        require(apart < 1e-5, f"{n} × {p}, by {apart:.1e}")
        row(f"{n:,} × {p:,}", duration(theirs), duration(ours), ratio(theirs / ours), f"{apart:.0e}")


def estimators() -> None:
    """The peer is the plain NumPy version that the tests compare with."""
    folder = ROOT.parent / "shared" / "reference"
    if not (folder / "estimators.py").exists():
        print("\nThe other estimators are skipped: their peer is shared/reference/estimators.py, beside the checkout.")
        return
    sys.path.append(str(folder))
    reference = importlib.import_module("estimators")
    output("simulate -n 504 -p 471 --shape factor:3 -o returns.npy; simulate -n 500 -p 250 --complex -o complex.npy")
    gaps = np.load("returns.npy")[:, :100].copy()
    gaps[np.random.default_rng(1).random(gaps.shape) < 0.05] = np.nan
    np.save("gaps.npy", gaps)
    cases: List[Tuple[str, str, Callable[[np.ndarray], np.ndarray]]] = [
        ("--returns", "returns.npy", reference.returns_covariance),
        ("--nonlinear", "returns.npy", lambda rows: reference.nonlinear(rows)[0]),
        ("--nonlinear --na partial", "gaps.npy", lambda rows: reference.nonlinear(rows)[0]),
        ("--nonlinear", "complex.npy", lambda rows: reference.nonlinear(rows)[0]),
    ]
    heading("`tyler`", "Rows", "NumPy", "tylerkit", "Ratio")
    for flags, name, peer in cases:
        rows = np.load(name)
        output(f"tyler -q {flags} {name} -o matrix.npy")
        require(distance(np.load("matrix.npy"), peer(rows)) < 1e-5, f"{flags} on {name}")
        ours = process("tyler", "-q", *flags.split(), name, "--to", "npy")
        their_time, our_time = medians([partial(peer, rows), ours], 5)
        kind = {"gaps.npy": ", 5% missing", "complex.npy": ", complex"}.get(name, "")
        row(f"`{flags}`", f"{rows.shape[0]} × {rows.shape[1]}{kind}", duration(their_time), duration(our_time),
            ratio(their_time / our_time))


def kernels() -> None:
    heading("Kernel", "OpenBLAS", "tylerkit", "Ratio")
    size = 2000
    x = np.asfortranarray(np.random.default_rng(1).standard_normal((size, size)))
    factor = np.asfortranarray(np.linalg.cholesky(x @ x.T + size * np.eye(size)))
    product = np.zeros((size, size), order="F")
    peers: Dict[Tuple[str, str], Work] = {
        ("Syrk", "SYRK, size 2,000"): lambda: blas.dsyrk(1.0, x, c=product, lower=1, overwrite_c=1),
        ("Solve", "triangular solve, size 2,000"): lambda: blas.dtrsm(1.0, factor, x, lower=1),
    }
    for side in (100, 500, 1000):
        rows = np.random.default_rng(1).standard_normal((2 * side, side))
        peers[f"Eigen$/^{side}", f"eigenvalues and vectors, size {side:,}"] = partial(np.linalg.eigh, rows.T @ rows)
    for (benchmark, what), peer in peers.items():
        turns = [(medians([peer], 3)[0], go_benchmark("internal/base/linalg", benchmark)) for _ in range(3)]
        theirs, ours = np.median(turns, axis=0)
        row(what, duration(theirs), duration(ours), ratio(theirs / ours))


def tiers() -> None:
    """Runs the fits and kernels again on each slower tier, with OpenBLAS held to the same instruction set."""
    cpuinfo = Path("/proc/cpuinfo")
    flags = cpuinfo.read_text().split() if cpuinfo.exists() else []
    # Go's compiler uses SSE2 on amd64, and Prescott is OpenBLAS's oldest kernel there.
    slower = [("avx2", "Haswell")] * ("avx512f" in flags) + [("go", "Prescott")] * ("avx2" in flags)
    if not slower:
        print("\nThe slower tiers are skipped: they are compared on Linux, on a CPU with AVX2.")
    folder = os.path.dirname(shutil.which("tyler") or "")
    for tier, core in slower:
        print(f"\nOn the tier {tier}:", flush=True)
        subprocess.run([sys.executable, "-B", str(ROOT / "scripts/bench/bench.py"), folder, "fits", "kernels"],
                       check=True, env={**os.environ, "TYLERKIT_KERNEL": tier, "OPENBLAS_CORETYPE": core})
