"""Long runs against plain NumPy and SciPy loops, within one process. Usage: python benchmarks/large.py"""

import time
import tracemalloc

import numpy as np
from scipy import sparse

import tutor

ROPE = "max(0, 1 - 100(x - 0.7)^2)"


def second_differences(n, scale):
    return scale * sparse.diags_array([-1.0, 2.0, -1.0], offsets=[-1, 0, 1], shape=(n, n), format="csr")


def fixed_step(n=100):
    A, b, x, k = second_differences(n, 2).toarray(), np.ones(n), np.ones(n), 0
    while True:
        old, x, k = x, x - 0.1 * (A @ x - b), k + 1
        if np.linalg.norm(x - old) <= 1e-4:
            return k


def _rope(n):
    floor = np.maximum(0, 1 - 100 * (np.arange(1, n + 1) / (n + 1) - 0.7) ** 2)
    return second_differences(n, (n + 1) ** 2).toarray(), np.ones(n), floor


def projected(n=200):
    (A, b, floor), k = _rope(n), 0
    x, step = floor, 1 / A[0, 0]
    while True:
        old, x, k = x, np.maximum(x - step * (A @ x - b), floor), k + 1
        if np.linalg.norm(x - old) <= 1e-8:
            return k


def uzawa(n=200):
    (A, b, floor), weights, k = _rope(n), np.zeros(n), 0
    inverse = np.linalg.inv(A)
    while True:
        old, weights, k = weights, np.maximum(0, weights + 15 * (floor - inverse @ (b + weights))), k + 1
        if np.linalg.norm(weights - old) / 15 <= 1e-6:
            return k


def conjugate(n):
    A, x, k = second_differences(n, 1), np.zeros(n), 0
    r = d = np.ones(n)
    rr = r @ r
    while rr**0.5 > 1e-6:
        Ad = A @ d
        alpha = rr / (d @ Ad)
        x, r, old = x + alpha * d, r - alpha * Ad, rr
        rr = r @ r
        d, k = r + rr / old * d, k + 1
    return k


def family(n, scale):
    return {"A": {"tridiagonal": [-scale, 2 * scale, -scale], "size": n}, "b": 1}


CASES = {
    "fixed step, n = 100": (
        fixed_step,
        family(100, 2) | {"method": "gradient", "start": 1, "step": 0.1, "stop": "step", "tolerance": 1e-4},
    ),
    "obstacle, projected, n = 200": (projected, {"obstacle": {"shape": ROPE, "nodes": 200}, "tolerance": 1e-8}),
    "obstacle, Uzawa, n = 200": (uzawa, {"obstacle": {"shape": ROPE, "nodes": 200}, "method": "uzawa", "step": 15}),
    "CG, n = 1,000": (lambda: conjugate(1000), family(1000, 1) | {"method": "cg"}),
    "CG, n = 10,000": (lambda: conjugate(10_000), family(10_000, 1) | {"method": "cg"}),
}


def seconds(task):
    begin = time.perf_counter()
    result = task()
    return time.perf_counter() - begin, result


if __name__ == "__main__":
    for name, (plain, keys) in CASES.items():
        rounds = [(seconds(plain), seconds(lambda keys=keys: tutor.solve(keys))) for _ in range(3)]
        (theirs, count), (ours, solution) = (min(side, key=lambda pair: pair[0]) for side in zip(*rounds))
        tracemalloc.start()
        tutor.solve(keys)
        peak = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        print(f"{name}: {solution.iterations} iterations (plain {count}) in {ours:.2f} s, ", end="")
        print(f"{ours / theirs:.1f} times the plain loop, peak {peak:.0f} MB")
