"""Finds and reads the public sensor logs, and cuts them into training rows and test runs."""
from pathlib import Path
from typing import Callable, Iterator, List, NamedTuple, Optional

import numpy as np
import pandas as pd


class Split(NamedTuple):
    """Training rows, and the runs that their model is tested on. Each table has features and `label`."""
    train: pd.DataFrame
    tests: List[pd.DataFrame]
    normal_only: bool = False


class Log(NamedTuple):
    name: str
    folder: str
    landmark: str  # a pattern of files that only this log's folder has
    source: str
    read: Callable[[Path], Iterator[Split]]

    def find(self, data: Path) -> Optional[Path]:
        places = [data / parent / self.folder for parent in ("logs", "data", ".")] + [data]
        return next((place for place in places if files(place, self.landmark)), None)


def files(folder: Path, pattern: str) -> List[Path]:
    """Returns the files that match, plain or gzipped. One that is there in both forms counts once."""
    found = {path.with_suffix(""): path for path in folder.glob(pattern + ".gz")}
    found.update({path: path for path in folder.glob(pattern)})
    return [found[name] for name in sorted(found)]


def read_tep(folder: Path) -> Iterator[Split]:
    rows_before_fault = 160

    def labelled(rows: np.ndarray, faulty: bool) -> pd.DataFrame:
        label = faulty & (np.arange(len(rows)) >= rows_before_fault)
        return pd.DataFrame(rows).add_prefix("x").assign(label=label.astype(int))

    train = labelled(np.loadtxt(files(folder, "d00.dat")[0]).T, faulty=False)
    runs = files(folder, "d[0-9][0-9]_te.dat")
    yield Split(train, [labelled(np.loadtxt(run), faulty=not run.name.startswith("d00")) for run in runs])


def read_skab(folder: Path) -> Iterator[Split]:
    training_rows = 400
    for part in ("valve1", "valve2", "other"):
        for path in files(folder / part, "*.csv"):
            run = pd.read_csv(path, sep=";").drop(columns=["datetime", "changepoint"])
            run["label"] = run.pop("anomaly").astype(int)
            yield Split(run[:training_rows], [run[training_rows:]])


def read_rss(folder: Path) -> Iterator[Split]:
    training_rows = 1400
    log = pd.read_csv(files(folder, "interpolated.csv")[0]).drop(columns="time", errors="ignore")
    log["label"] = log.pop("label").astype(int)
    yield Split(log[:training_rows], [log[training_rows:]], normal_only=True)


LOGS = [
    Log("Tennessee Eastman", "tep", "d00.dat",
        "d00.dat and d00_te.dat to d21_te.dat, from github.com/camaramm/tennessee-eastman-profBraatz", read_tep),
    Log("SKAB", "skab", "valve1/*.csv", "the folders valve1, valve2 and other, from github.com/waico/SKAB", read_skab),
    Log("Radio links", "rss", "interpolated.csv",
        "interpolated.csv, made from CRAWDAD umich/rss as docs/paper.md says", read_rss),
]
