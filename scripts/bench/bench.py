"""Times the commands beside their peers, checks that the answers agree, and prints Markdown tables.

Usage: bench.py BIN [PART...], where BIN holds the commands, and a part is one of
fits, estimators, series, text, pipes, kernels, tiers, memory and start.
"""
import os
import re
import shlex
import shutil
import sys
import tempfile
from pathlib import Path
from typing import Callable, Dict

try:
    import numpy as np
    import pandas as pd
    import sklearn
    from threadpoolctl import threadpool_info

    import baseline
    import release
    from fits import draw, estimators, fits, kernels, tiers
    from measure import (duration, heading, medians, output, peak_megabytes, pipeline, process, ratio, require, row,
                         table)
    from pipes import pipes
except ImportError as missing:
    sys.exit(f"bench: {missing}; on Debian: apt-get install python3-numpy python3-scipy python3-pandas "
             "python3-sklearn libopenblas0-pthread time; elsewhere set PYTHON to a Python that has those")

HERE = Path(__file__).resolve().parent


def series() -> None:
    heading("`score`, 100,000 × 50", "Plain", "`--series`", "Times as long")
    for name in ("log.arrow", "log.csv"):
        output(f"simulate -n 100000 -p 50 --ar 0.9 -o {name}")
        fit = [process("score", "-q", "--save", "plain.model", name),
               process("score", "-q", "--series", "--save", "series.model", name)]
        use = [process("score", "-q", "--model", model, name) for model in ("plain.model", "series.model")]
        for what, works in (("fitting", fit), ("with a saved model", use)):
            plain, ordered = medians(works, 7)
            row(f"{what}, `{Path(name).suffix}`", duration(plain), duration(ordered), ratio(ordered / plain))


def text() -> None:
    heading("Work", "Peer", "tylerkit", "Ratio")
    output("simulate -n 3127 -p 182 --anomalies 0.1 --drift -o log.csv")
    peer = f"{shlex.quote(sys.executable)} {shlex.quote(str(HERE / 'detector.py'))} log.csv"
    curve, same_method = table(peer), table("detrend log.csv | score -q --estimator lw | roc --auc")
    area = float((curve["fpr"].diff() * (curve["tpr"] + curve["tpr"].shift()) / 2).sum())
    require(abs(area - same_method["auc"][0]) < 1e-9, "the Ledoit-Wolf detector's AUC")
    theirs, ours = medians([pipeline(peer), pipeline("detrend log.csv | score -q | roc")], 9)
    row("`detrend | score | roc`, 3,127 × 182", duration(theirs), duration(ours), ratio(theirs / ours))

    output("simulate -n 204000 -p 50 -o long.csv")
    table("simulate -n 420000 -p 50").to_csv("short.csv", index=False, float_format="%.7g")
    for name, digits in [("long.csv", 17), ("short.csv", 7)]:
        rows = pd.read_csv(name).to_numpy()
        rho = baseline.paper_rho((rows / np.linalg.norm(rows, axis=1)[:, None]).T)
        require(abs(float(output(f"rho --print {name}")) / rho - 1) < 1e-9, f"rho of {name}")
        theirs, ours = medians([lambda: pd.read_csv(name), process("rho", "--print", name)], 5)
        row(f"reading {os.path.getsize(name) / 1e6:.0f} MB of CSV, {digits} digits", duration(theirs), duration(ours),
            ratio(theirs / ours))


def memory() -> None:
    heading("`tyler`", "Time", "Peak memory", "Bound")
    for n, p in [(200, 182), (500, 2000), (2000, 1000), (10_000, 200), (100_000, 200), (100_000, 20), (1_000_000, 20),
                 (10_000_000, 20)]:
        name = draw(n, p)
        bound = (1.5 * 8 * (n * p + p * p) + 4 * 8 * min(n, p) ** 2) / 1e6 + 50
        peak = peak_megabytes(f"tyler -q {name}")
        row(f"{n:,} × {p:,}", duration(medians([process("tyler", "-q", name)], 5)[0]),
            f"{peak:.0f} MB", f"{bound:.0f} MB")
    os.remove(name)


def start() -> None:
    names = ["simulate", "normalize", "rho", "tyler", "detrend", "score", "roc"]
    released = release.commands()
    heading("Starting", "An empty Go program", *(f"`{name}`" for name in names))
    Path("empty.go").write_text("package main\n\nfunc main() {}\n")
    output("go build -o empty empty.go; simulate -n 20 -p 3 --anomalies 0.2 | tee small.csv | score -q -o scores.csv")
    arguments = {"simulate": ["-n", "20", "-p", "3"], "roc": ["scores.csv"]}
    # Both versions are started by their full paths, so that neither pays for a search.
    folders = [os.path.dirname(shutil.which("tyler") or "")] + ([released] if released else [])
    works = [process(os.path.join(folder, name), "-q", *arguments.get(name, ["small.csv"]))
             for name in names for folder in folders]
    empty, *times = medians([process("./empty")] + works, 15)
    ours = times[::len(folders)]
    row("tylerkit", duration(empty), *map(duration, ours))
    if released:
        row("release 1.0.0", "", *map(duration, times[1::2]))
        row("times as long", "", *(ratio(now / before) for now, before in zip(ours, times[1::2])))


def describe_machine() -> None:
    libraries = [info for info in threadpool_info() if info["internal_api"] == "openblas"]
    if not libraries:
        sys.exit("bench: NumPy does not run on OpenBLAS; on Debian: apt-get install libopenblas0-pthread")
    if not shutil.which("time"):
        sys.exit("bench: GNU time is missing; on Debian: apt-get install time")
    cpuinfo = Path("/proc/cpuinfo")
    processor = re.findall(r"model name\s*: (.*)", cpuinfo.read_text()) if cpuinfo.exists() else []
    print(f"{(processor or [os.uname().machine])[0]}, {os.cpu_count()} CPUs; "
          f"{output('go env GOVERSION').strip()}; "
          f"OpenBLAS {libraries[0]['version']}, kernel {libraries[0]['architecture']}, "
          f"{libraries[0]['num_threads']} threads; "
          f"NumPy {np.__version__}, pandas {pd.__version__}, scikit-learn {sklearn.__version__}")


def main() -> None:
    parts: Dict[str, Callable[[], None]] = {
        part.__name__: part for part in (fits, estimators, series, text, pipes, kernels, tiers, memory, start)}
    if len(sys.argv) < 2 or not set(sys.argv[2:]) <= set(parts):
        sys.exit(__doc__)
    os.environ["PATH"] = os.path.abspath(sys.argv[1]) + os.pathsep + os.environ["PATH"]
    describe_machine()
    with tempfile.TemporaryDirectory(prefix="tylerkit-bench-") as folder:
        os.chdir(folder)
        for name in sys.argv[2:] or list(parts):
            parts[name]()


if __name__ == "__main__":
    main()
