"""The peer of `detrend | score | roc`, as a user of pandas and scikit-learn would write it.

Usage: detector.py LOG.csv. Prints the ROC curve as CSV.
"""
import sys

import pandas as pd
from sklearn.covariance import LedoitWolf
from sklearn.metrics import roc_curve

log = pd.read_csv(sys.argv[1])
features = log.drop(columns=["time", "label"])
detrended = (features - features.rolling(101, center=True, min_periods=1).mean()).to_numpy()
scores = LedoitWolf(assume_centered=True).fit(detrended).mahalanobis(detrended)
fpr, tpr, thresholds = roc_curve(log["label"], scores)
pd.DataFrame({"threshold": thresholds, "fpr": fpr, "tpr": tpr}).to_csv(sys.stdout, index=False)
