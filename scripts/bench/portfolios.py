"""Holds the portfolio of least variance on public stock prices, and prints Markdown tables of its volatility.

Usage: portfolios.py BIN DATA, where BIN holds the commands, and DATA holds one or both of the files in MARKETS.
"""
import os
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path
from typing import Callable, Dict, List, NamedTuple, Tuple

try:
    import numpy as np
    import pandas as pd
    from sklearn.covariance import ledoit_wolf

    from measure import heading, row, table
except ImportError as missing:
    sys.exit(f"portfolios: {missing}; on Debian: apt-get install python3-numpy python3-pandas python3-sklearn; "
             "elsewhere set PYTHON to a Python that has those")

WINDOWS = [60, 126, 252, 504]
HOLD = 21
# Every window makes its first fit on this day, so that all are judged on the same days.
FIRST_FIT = max(WINDOWS)
DAYS_A_YEAR = 252
# An estimator takes returns and a window, and gives a row of weights for each fit.
Estimator = Callable[[pd.DataFrame, int], np.ndarray]


class Market(NamedTuple):
    name: str
    file: str
    source: str
    start: str = ""  # the date of the first price to use


MARKETS = [
    Market("S&P 500", "sp500_471_prices.csv", "the daily prices of dppalomar/pob, with a first column Date"),
    # One price is frozen until this start, and would look riskless.
    Market("FTSE 100", "ftse100_dataset.csv.gz", "that file of skfolio/skfolio-datasets", start="2002-04-01"),
]


def fit_days(returns: pd.DataFrame) -> range:
    """Returns the number of days before each fit that a whole holding period follows."""
    return range(FIRST_FIT, len(returns) - HOLD + 1, HOLD)


def rolling(flags: str, returns: pd.DataFrame, window: int) -> str:
    """Writes the days that the fits use, and returns the command that fits them."""
    returns[FIRST_FIT - window:fit_days(returns)[-1]].reset_index().to_csv("returns.csv", index=False)
    return f"tyler -q {flags} --window {window} --every {HOLD} returns.csv"


def run_commands(flags: str, returns: pd.DataFrame, window: int) -> np.ndarray:
    return table(rolling(f"{flags} --weights ones", returns, window))[returns.columns].to_numpy()


def run_ledoit_wolf(returns: pd.DataFrame, window: int) -> np.ndarray:
    ones = np.ones(returns.shape[1])
    weights = np.array([np.linalg.solve(ledoit_wolf(returns[day - window:day])[0], ones) for day in fit_days(returns)])
    return weights / weights.sum(axis=1, keepdims=True)


RECOMMENDED = "`--returns`"
ESTIMATORS: Dict[str, Estimator] = {
    "`--rho calibrated --standardize`": partial(run_commands, "--rho calibrated --standardize"),
    "Ledoit-Wolf": run_ledoit_wolf,
    "`--nonlinear --scale rms`": partial(run_commands, "--nonlinear --scale rms"),
    RECOMMENDED: partial(run_commands, "--returns"),
}


def held_returns(returns: pd.DataFrame, weights: np.ndarray) -> np.ndarray:
    """Returns a row of daily returns for each fit. A portfolio averages its assets' simple returns, not their logs."""
    simple = np.expm1(returns.to_numpy())
    return np.array([simple[day:day + HOLD] @ weight for day, weight in zip(fit_days(returns), weights)])


def annual_volatility(held: np.ndarray) -> float:
    return held.std(ddof=1) * np.sqrt(DAYS_A_YEAR)


def forecast_ratios(returns: pd.DataFrame, window: int, weights: np.ndarray) -> Tuple[float, float]:
    """Returns the realised volatility over that which --returns predicts: in the median period, and over all."""
    # At the least variance, every entry of Σw equals wᵀΣw, so one row of each matrix is enough.
    one_row_each = f"awk 'NR % {returns.shape[1]} == 1'"
    rows = table(f"{rolling('--returns', returns, window)} | {one_row_each}")[returns.columns].to_numpy()
    predicted = (rows * weights).sum(axis=1)
    realised = held_returns(returns, weights).var(axis=1, ddof=1)
    return np.median(np.sqrt(realised / predicted)), np.sqrt(realised.mean() / predicted.mean())


def read(market: Market, file: Path) -> pd.DataFrame:
    os.environ["PRICES"] = str(file)  # so that the shell takes any name as it is
    returns = table('detrend -q --method logdiff --na ffill "$PRICES"')
    if "Date" not in returns:
        sys.exit(f"portfolios: {file} has no column Date; it needs {market.source}")
    returns = returns.set_index("Date")
    returns = returns[(returns.index.astype(str) > market.start) & (returns != 0).any(axis=1)]
    if not fit_days(returns):
        sys.exit(f"portfolios: {file} has under {FIRST_FIT + HOLD} days to use; it needs {market.source}")
    return returns


def read_all(data: Path) -> Dict[str, pd.DataFrame]:
    found = {}
    for market in MARKETS:
        file = data / market.file
        if file.is_file():
            returns = read(market, file)
            found[f"{market.name}, {returns.shape[1]} assets"] = returns
        else:
            print(f"portfolios: skipped {market.name}; put in {file} {market.source}", file=sys.stderr)
    if not found:
        sys.exit(f"portfolios: {data} holds none of the prices; fetch one file, or give another DATA")
    return found


def print_tables(markets: Dict[str, pd.DataFrame]) -> None:
    windows = [f"{window} days" for window in WINDOWS]
    forecasts: List[List[str]] = []
    heading("Annual volatility, %", "Estimator", *windows, "Geometric mean")
    for name, returns in markets.items():
        title = name
        for label, estimator in ESTIMATORS.items():
            weights = [estimator(returns, window) for window in WINDOWS]
            realised = [annual_volatility(held_returns(returns, each)) for each in weights]
            row(title, label, *(f"{100 * value:.2f}" for value in [*realised, np.exp(np.log(realised).mean())]))
            title = ""
            if label == RECOMMENDED:
                median, overall = zip(*map(partial(forecast_ratios, returns), WINDOWS, weights))
                forecasts.append([name, "median period", *(f"{ratio:.2f}" for ratio in median)])
                forecasts.append(["", "all periods", *(f"{ratio:.2f}" for ratio in overall)])
    heading("Realised over predicted", "In", *windows)
    for cells in forecasts:
        row(*cells)


def main() -> None:
    files = " or ".join(market.file for market in MARKETS)
    if len(sys.argv) != 3 or not sys.argv[2]:
        sys.exit(f"portfolios: no prices were named; run make portfolios DATA=folder, where it holds {files}")
    commands, data = (Path(argument).expanduser().resolve() for argument in sys.argv[1:])
    if not data.is_dir():
        sys.exit(f"portfolios: {data} is not a folder; give as DATA the one that holds {files}")
    os.environ["PATH"] = f"{commands}{os.pathsep}{os.environ['PATH']}"
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        try:
            print_tables(read_all(data))
        except subprocess.CalledProcessError as failure:
            sys.exit(f"portfolios: this failed, for the reason above: {failure.cmd[-1]}")


if __name__ == "__main__":
    main()
