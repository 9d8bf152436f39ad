"""Times pipelines beside release 1.0.0, and single steps beside polars and pyarrow."""
import os
import shlex
import subprocess
import sys
from functools import partial
from pathlib import Path
from typing import Callable, Optional

import numpy as np
import pandas as pd

import release
from measure import (Work, duration, go_benchmark, heading, medians, output, pipeline, process, ratio, require, row,
                     table)

RUNS = 7


def pipes() -> None:
    output("simulate -n 300000 -p 50 -o pipes.csv; simulate -n 300000 -p 50 -o pipes.arrow")
    folder = release.commands()
    if folder:
        beside_release(folder)
    python = python_with_frames()
    if python:
        beside_frames(python)
    else:
        print("\nThe comparisons with polars and pyarrow are skipped. Install them with `micromamba create -p DIR "
              "-c conda-forge python polars pyarrow`, and set TYLERKIT_PYTHON to DIR/bin/python.")


def compare(what: str, peer: Work, ours: Work) -> None:
    their_time, our_time = medians([peer, ours], RUNS)
    row(what, duration(their_time), duration(our_time), ratio(their_time / our_time))


def require_close(ours: pd.DataFrame, theirs: pd.DataFrame, tolerance: float, what: str) -> None:
    require(list(ours) == list(theirs) and ours.shape == theirs.shape, f"the shape of {what}")
    distance = np.linalg.norm(ours.to_numpy() - theirs.to_numpy()) / np.linalg.norm(theirs.to_numpy())
    require(bool(distance <= tolerance), f"{what}, by {distance:.1e}")


def beside_release(folder: str) -> None:
    heading("300,000 × 50", "Release 1.0.0", "tylerkit", "Ratio")
    released = f"PATH={shlex.quote(folder)}:$PATH; "
    # Fits agree to the accuracy at which they stop, and medians exactly.
    for what, line, tolerance in [
        ("`normalize | rho | tyler`, CSV", "normalize -q pipes.csv | rho -q | tyler -q", 1e-6),
        ("`normalize | rho | tyler`, Arrow", "normalize -q pipes.arrow | rho -q | tyler -q", 1e-6),
        ("`detrend | score`, CSV", "detrend -q pipes.csv | score -q", 1e-6),
        ("`detrend --method median`, Arrow", "detrend -q --method median pipes.arrow", 0),
    ]:
        require_close(table(f"{line} --to csv"), table(f"{released}{line} --to csv"), tolerance, what)
        compare(what, pipeline(released + line), pipeline(line))


def python_with_frames() -> Optional[str]:
    for python in filter(None, [os.environ.get("TYLERKIT_PYTHON"), sys.executable]):
        check = f"{shlex.quote(python)} -c 'import polars, pyarrow.parquet'"
        if subprocess.run(check, shell=True, capture_output=True).returncode == 0:
            return python
    return None


def beside_frames(python: str) -> None:
    script = str(Path(__file__).resolve().with_name("frames.py"))
    with subprocess.Popen([python, "-B", script], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as peer:
        def call(line: str) -> None:
            assert peer.stdin and peer.stdout
            print(line, file=peer.stdin, flush=True)
            if not peer.stdout.readline():
                sys.exit(f"bench: the peer failed at {line}")

        assert peer.stdout
        heading("Work", peer.stdout.readline().strip(), "tylerkit", "Ratio")
        for step in (writing_csv, moving_mean, reading_parquet):
            step(call)


def writing_csv(call: Callable[[str], None]) -> None:
    """The peer writes rows that it has in memory. No command only converts, so tylerkit also reads and scales them."""
    output("normalize -q pipes.arrow -o unit.arrow")
    call("write_csv unit.arrow peer.csv")
    require_close(table("normalize -q pipes.arrow --to csv"), pd.read_csv("peer.csv"), 1e-13, "the written CSV")
    compare("writing 300,000 × 50 as CSV", partial(call, f"write_csv unit.arrow {os.devnull}"),
            process("normalize", "-q", "pipes.arrow", "--to", "csv"))


def moving_mean(call: Callable[[str], None]) -> None:
    """Both read an Arrow file, subtract the mean of 101 rows, and write Arrow."""
    call("moving_mean pipes.arrow peer.arrow")
    call("arrow_to_csv peer.arrow peer.csv")
    require_close(table("detrend -q pipes.arrow --to csv"), pd.read_csv("peer.csv"), 1e-12, "the moving mean")
    compare("a moving mean, 300,000 × 50, Arrow", partial(call, f"moving_mean pipes.arrow {os.devnull}"),
            process("detrend", "-q", "pipes.arrow"))


def reading_parquet(call: Callable[[str], None]) -> None:
    """The file has pyarrow's default settings. The peer is a repeated call in a running process."""
    output("simulate -n 470000 -p 50 -o long.arrow")
    call("write_parquet long.arrow long.parquet")
    call("read_parquet long.parquet peer.arrow")
    require(output("rho -q --print long.parquet") == output("rho -q --print peer.arrow"), "rho of the Parquet file")
    what = f"reading {os.path.getsize('long.parquet') / 1e6:.0f} MB of Parquet"
    peer = partial(call, "read_parquet long.parquet")
    os.environ["TYLERKIT_BENCH_FILE"] = "long.parquet"
    turns = [(medians([peer], RUNS)[0], go_benchmark("pkg/matio", "ReadFile", 2)) for _ in range(3)]
    theirs, ours = np.median(turns, axis=0)
    row(f"{what}, with `pkg/matio`", duration(theirs), duration(ours), ratio(theirs / ours))
    compare(f"{what}, and the rest of `rho --print`", peer, process("rho", "-q", "--print", "long.parquet"))
