name: tylerkit
arch: ${ARCH}
version: ${VERSION}
section: science
priority: optional
maintainer: The tylerkit authors
license: BSD-3-Clause
description: |
  robust covariance estimation and anomaly detection in shell pipelines
  Tyler's estimator, shrunk toward the identity, for few and heavy-tailed rows
  of CSV, Arrow, Parquet, Excel, NumPy, MATLAB or JSON Lines data.
suggests:
  - parallel
contents:
  - src: ${TREE}/
    dst: /usr
    type: tree
    expand: true
