"""Step-down maxT for two groups as a NumPy matrix product, for scripts/benchmark.py.

usage: maxt.py MATRIX SHEET PERMUTATIONS. It prints the seconds that the permutations took, without the reading.
"""
import sys
import time

import numpy as np

BATCH = 250


def main(matrix: str, sheet: str, permutations: int) -> None:
    groups = np.loadtxt(sheet, dtype=str, skiprows=1, usecols=1)
    y = np.loadtxt(matrix, skiprows=1, usecols=range(1, len(groups) + 1))
    start = time.perf_counter()
    y -= y.mean(axis=1, keepdims=True)
    y /= np.linalg.norm(y, axis=1, keepdims=True)
    labels = (groups == "control").astype(float)
    observed = np.abs(y @ labels)
    order = np.argsort(observed)
    y, observed = np.ascontiguousarray(y[order].T), observed[order]
    raw, adjusted = np.zeros(len(order)), np.zeros(len(order))
    rng = np.random.default_rng(0)
    for _ in range(permutations // BATCH):
        null = rng.permuted(np.tile(labels, (BATCH, 1)), axis=1) @ y
        np.abs(null, out=null)
        raw += (null >= observed).sum(axis=0)
        np.maximum.accumulate(null, axis=1, out=null)
        adjusted += (null >= observed).sum(axis=0)
    print(time.perf_counter() - start)


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2], int(sys.argv[3]))
