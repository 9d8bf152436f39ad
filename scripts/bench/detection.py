"""Runs public sensor logs through the commands and through their peers, and prints a Markdown table.

Usage: detection.py BIN DATA, where BIN holds the commands, and DATA holds the logs tep, skab and rss, or is one.
"""
import os
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path
from typing import Callable, Dict, List

try:
    import numpy as np
    import pandas as pd
    from sklearn.preprocessing import StandardScaler

    import peers
    from logs import LOGS, Log, Split
    from measure import heading, output, row, table
except ImportError as missing:
    sys.exit(f"detection: {missing}; on Debian: apt-get install python3-numpy python3-pandas python3-sklearn; "
             "elsewhere set PYTHON to a Python that has those")

ALPHA = 0.01
COLUMNS = ["label", "score", "alarm"]
# A detector returns those columns for each test run.
Detector = Callable[[Split], List[pd.DataFrame]]


def run_commands(flags: str, split: Split) -> List[pd.DataFrame]:
    split.train.to_csv("train.csv", index=False)
    output(f"score -q {flags} {'--normal-only' if split.normal_only else ''} --save fit.model train.csv")
    results = []
    for test in split.tests:
        test.to_csv("test.csv", index=False)
        results.append(table(f"score -q --model fit.model --alpha {ALPHA} test.csv")[COLUMNS])
    return results


def run_peer(peer: peers.Peer, split: Split) -> List[pd.DataFrame]:
    """A peer alarms above the score that the share ALPHA of its training rows exceed."""
    train = split.train[split.train["label"] == 0] if split.normal_only else split.train
    scaler = StandardScaler().fit(train.drop(columns="label"))
    training_scores, score = peer(scaler.transform(train.drop(columns="label")))
    threshold = np.quantile(training_scores, 1 - ALPHA)
    results = []
    for test in split.tests:
        scores = score(scaler.transform(test.drop(columns="label")))
        results.append(test.assign(score=scores, alarm=(scores > threshold).astype(int))[COLUMNS])
    return results


DETECTORS: Dict[str, Detector] = {
    "`score --series`": partial(run_commands, "--series"),
    "`score --standardize`": partial(run_commands, "--standardize"),
    "nearest neighbours": partial(run_peer, peers.nearest_neighbours),
    "PCA, T² + Q": partial(run_peer, peers.principal_components),
    "isolation forest": partial(run_peer, peers.isolation_forest),
}


def roc(flags: str, runs: List[pd.DataFrame], column: str) -> float:
    """Returns the mean of one column of roc's output on these runs, or NaN if they have no rows."""
    if not any(len(run) for run in runs):
        return np.nan
    pd.concat(run.assign(run=number) for number, run in enumerate(runs)).to_csv("scores.csv", index=False)
    return table(f"roc -q {flags} scores.csv")[column].mean()


def figures(runs: List[pd.DataFrame]) -> List[str]:
    both_classes = [run for run in runs if run["label"].nunique() == 2]
    before_fault = [run[run["label"].cummax() == 0] for run in runs]
    cells = [
        (roc("--auc --by run", both_classes, "auc"), ".3f"),
        (roc("--pr --auc --by run", both_classes, "average_precision"), ".3f"),
        (roc("--alarms", runs, "false_alarm_rate"), ".2%"),
        (roc("--alarms", before_fault, "false_alarm_rate"), ".2%"),
        (roc("--alarms", runs, "detection_rate"), ".1%"),
        (roc("--alarms", runs, "f1"), ".3f"),
    ]
    return ["" if np.isnan(value) else format(value, form) for value, form in cells]


def read(log: Log, folder: Path) -> List[Split]:
    try:
        splits = list(log.read(folder))
    except (OSError, EOFError, KeyError, ValueError) as cause:
        sys.exit(f"detection: cannot read {log.name} in {folder}: {cause}; it needs {log.source}")
    if not all(split.tests and all(len(test) for test in split.tests) for split in splits):
        sys.exit(f"detection: {log.name} in {folder} has no rows to test on; it needs {log.source}")
    return splits


def read_all(data: Path) -> Dict[str, List[Split]]:
    found = {}
    for log in LOGS:
        folder = log.find(data)
        if folder:
            found[log.name] = read(log, folder)
        else:
            print(f"detection: skipped {log.name}; put in {data / log.folder} {log.source}", file=sys.stderr)
    if not found:
        sys.exit(f"detection: {data} holds none of the logs; fetch one, or give another DATA")
    return found


def print_table(logs: Dict[str, List[Split]]) -> None:
    heading("Log", "Detector", "AUC", "Average precision", "False alarms", "Before the first fault", "Detected", "F1")
    for name, splits in logs.items():
        runs = sum(len(split.tests) for split in splits)
        title = f"{name}, {runs} runs" if runs > 1 else name
        for label, detector in DETECTORS.items():
            row(title, label, *figures([run for split in splits for run in detector(split)]))
            title = ""


def main() -> None:
    if len(sys.argv) != 3 or not sys.argv[2]:
        sys.exit("detection: no logs were named; run make detection DATA=folder, where it holds tep, skab or rss")
    commands, data = (Path(argument).expanduser().resolve() for argument in sys.argv[1:])
    if not data.is_dir():
        sys.exit(f"detection: {data} is not a folder; give as DATA the one that holds tep, skab or rss")
    os.environ["PATH"] = f"{commands}{os.pathsep}{os.environ['PATH']}"
    logs = read_all(data)
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        try:
            print_table(logs)
        except subprocess.CalledProcessError as failure:
            sys.exit(f"detection: this failed, for the reason above: {failure.cmd[-1]}")


if __name__ == "__main__":
    main()
