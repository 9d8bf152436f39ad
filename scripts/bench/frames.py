"""The peers that need polars and pyarrow, which may belong to another Python than the benchmark's.

Each line of the input names a function and its files. An empty line says that it has returned,
so the caller times the call alone, without starting Python.
"""
import functools
import sys
from typing import Callable, Dict

import polars as pl
import pyarrow
import pyarrow.ipc
import pyarrow.parquet


@functools.lru_cache(maxsize=1)
def in_memory(name: str) -> pl.DataFrame:
    with open(name, "rb") as file:
        return pl.read_ipc(file.read())


def write_csv(source: str, target: str) -> None:
    in_memory(source).write_csv(target)


def moving_mean(source: str, target: str) -> None:
    level = pl.all().rolling_mean(101, center=True, min_samples=1)
    pl.read_ipc(source).select(pl.all() - level).write_ipc(target)


def write_parquet(source: str, target: str) -> None:
    pyarrow.parquet.write_table(pyarrow.ipc.open_file(source).read_all(), target)


def read_parquet(source: str, target: str = "") -> None:
    rows = pyarrow.parquet.read_table(source)
    if target:
        pl.from_arrow(rows).write_ipc(target)


def arrow_to_csv(source: str, target: str) -> None:
    pl.read_ipc(source).write_csv(target)


def main() -> None:
    works: Dict[str, Callable[..., None]] = {
        "write_csv": write_csv, "moving_mean": moving_mean, "write_parquet": write_parquet,
        "read_parquet": read_parquet, "arrow_to_csv": arrow_to_csv}
    print(f"polars {pl.__version__}, pyarrow {pyarrow.__version__}", flush=True)
    for line in sys.stdin:
        name, *files = line.split()
        works[name](*files)
        print(flush=True)


if __name__ == "__main__":
    main()
