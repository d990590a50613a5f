"""The bounded-delay queue with geometric gaps in SciPy, as the peer of `Upc.Benchmarks scipy`.

Usage: bounded_delay.py STATES INTERVAL LOAD RUNS. Prints "method seconds loss" for each method that converged.
The state is the work that an arrival finds. The arrival is admitted if that is below STATES - INTERVAL + 1.
"""

import sys
import time
from typing import Callable, Optional

import numpy as np
from numpy.typing import NDArray
from scipy import fft, linalg

Vector = NDArray[np.float64]


def dense_lu(states: int, interval: int, p: float) -> Optional[float]:
    admitted = states - interval + 1
    tail = (1 - p) ** np.arange(states + 1)  # tail[k] = P(gap > k)
    falls = p * tail[::-1]
    matrix = np.zeros((states, states))
    for work in range(states):
        left = work + interval if work < admitted else work
        matrix[work, 0] = tail[left - 1]
        matrix[work, 1:left] = falls[states + 2 - left :]
        matrix[work, work] -= 1
    matrix[:, 0] = 1  # One balance equation gives way to the sum of the probabilities.
    unit = np.zeros(states)
    unit[0] = 1
    factors = linalg.lu_factor(matrix.T, overwrite_a=True, check_finite=False)
    return float(linalg.lu_solve(factors, unit, check_finite=False)[admitted:].sum())


def fft_power_iteration(states: int, interval: int, p: float, most_seconds: float) -> Optional[float]:
    """Gives up after most_seconds, when it can no longer be the better method."""
    admitted = states - interval + 1
    length = fft.next_fast_len(2 * states + 2, real=True)
    gaps = np.concatenate(([0.0], p * (1 - p) ** np.arange(states)))
    spectrum = np.conj(fft.rfft(gaps, length))
    work: Vector = np.zeros(states)
    work[0] = 1
    deadline = time.perf_counter() + most_seconds
    while time.perf_counter() < deadline:
        left = np.zeros(states + 1)
        left[interval:] = work[:admitted]
        left[admitted:states] += work[admitted:]
        following = fft.irfft(fft.rfft(left, length) * spectrum, length)[:states]
        following[0] = 1 - following[1:].sum()
        change = np.abs(following - work).sum()
        work = following
        if change < 1e-12:
            return float(work[admitted:].sum())
    return None


def report(method: str, solve: Callable[[], Optional[float]], runs: int) -> float:
    best, loss = float("inf"), None
    for _ in range(runs):
        start = time.perf_counter()
        loss = solve()
        best = min(best, time.perf_counter() - start)
    if loss is not None:
        print(method, best, loss)
    return best


def main() -> None:
    states, interval, load, runs = int(sys.argv[1]), int(sys.argv[2]), float(sys.argv[3]), int(sys.argv[4])
    p = load / interval
    seconds = report("dense-LU", lambda: dense_lu(states, interval, p), runs)
    report("FFT-iteration", lambda: fft_power_iteration(states, interval, p, seconds), runs)


if __name__ == "__main__":
    main()
