"""Simulated students, in plain NumPy. Nothing here imports tutor, so the marker meets strangers' work."""

import random
from decimal import ROUND_HALF_UP, Decimal

import numpy as np
from numpy.linalg import inv, norm, solve

TAU = (5**0.5 - 1) / 2
SPELLINGS = {
    "alpha": ["alpha_{}", "α{}", "\\alpha_{{{}}}", "rho{}"],
    "x": ["x_{}", "x{}", "x^({})"],
    "d": ["d_{}", "p{}"],
}


class Student:
    """Writes lines rounded to `digits`, skips some, and may slip once, at the `slip_at`-th chance."""

    def __init__(self, seed, slip_at=None):
        self.dice = random.Random(seed)
        self.digits = self.dice.randint(3, 6)
        self.carries_rounded = self.dice.random() < 0.5
        self.skips = self.dice.choice([0, 0, 0.3])
        self.finished = False
        self.style = self.dice.randrange(12)
        self.slip_at, self.chances, self.planted, self.lines = slip_at, 0, None, []

    def text(self, number):
        if number == 0:
            return "0"
        exact = Decimal(repr(float(number)))
        rounded = exact.quantize(Decimal(1).scaleb(exact.adjusted() + 1 - self.digits), ROUND_HALF_UP)
        return f"{rounded:f}" if -5 < rounded.adjusted() < self.digits - 1 else f"{rounded:e}"

    def write(self, name, k, value, generic=True, **slips):
        """`slips` are the values that particular mistakes would give. Returns what is carried on."""
        value, skipped = np.array(value, float), self.dice.random() < self.skips
        self.finished |= not np.isfinite(value).all()  # 0/0: the last step landed on the solution
        if self.finished:
            return value[()]
        if generic and name not in ("interval", "inner", "points", "lambda"):
            slips = {"sign": -value} | slips
        if generic and value.shape == (2,) and name in ("x", "g", "d", "r", "s", "y", "Ad"):
            slips["swapped_components"] = value[::-1]
            slips["one_component"] = value * [1, self.dice.uniform(1.3, 1.9)]
        size, slipped = abs(value).max(), False
        for code, wrong in slips.items():
            if size > 0.02 and abs(wrong - value).max() > 0.15 * max(size, 0.3) and abs(np.array(wrong)).max() > 0.02:
                if self.chances == self.slip_at and not self.planted:
                    self.planted, slipped = (len(self.lines) + 1, code.replace("_", "-")), True
                    value = np.array(wrong, float)
                self.chances += 1
        texts = np.vectorize(self.text, otypes=[object])(value)
        if slipped or not skipped:
            spellings = SPELLINGS.get(name, []) if k != "star" else []
            label = spellings[self.style % len(spellings)].format(k) if spellings else f"{name}_{k}"
            rows = [" ".join(row) for row in texts] if value.ndim == 2 else []
            shown = f"[{'; '.join(rows)}]" if rows else f"({', '.join(texts)})" if value.ndim else texts[()]
            self.lines.append(f"{label} = {shown}")
        return (texts.astype(float) if self.carries_rounded or slipped else value)[()]


class Bowl:
    """½xᵀAx − bᵀx + q·x⁴, with whole coefficients."""

    def __init__(self, dice, q=0):
        off = dice.choice([-3, -2, -1, 1, 2, 3])
        first, second = dice.sample(range(2, 7), 2)
        self.A, self.q = np.array([[2 * first, off], [off, 2 * second]]), q
        self.b = np.array([dice.choice([-1, 1]) * dice.randint(3, 15) for _ in range(2)])
        self.start = np.array(dice.sample([-2.0, -1.0, 1.0, 2.0], 2))
        if not self.g(self.start).any():  # a start at the answer leaves nothing to work
            self.start = -self.start
        text = f"{first}x^2 + {off}xy + {second}y^2 - ({self.b[0]})x - ({self.b[1]})y" + f" + {q}x^4" * bool(q)
        self.keys = {"minimize": text, "start": self.start.tolist()}

    def f(self, x):
        return x @ self.A @ x / 2 - self.b @ x + self.q * x[0] ** 4

    def g(self, x):
        return self.A @ x - self.b + [4 * self.q * x[0] ** 3, 0]

    def H(self, x):
        return self.A + np.diag([12 * self.q * x[0] ** 2, 0])


def _step(s, k, x, alpha, d, older):
    stale = {} if older is None else {"stale_operand": older + alpha * d}
    return s.write("x", k + 1, x + alpha * d, sign=x - alpha * d, missing_factor=x + d, missing_term=alpha * d, **stale)


def _exact(s, k, p, g, d):
    top, bottom = -g @ d, d @ p.A @ d
    return s.write("alpha", k, top / bottom, inverted_quotient=bottom / top, missing_factor=top / (d @ d))


def gradient(s, search="fixed", method="gradient"):
    p = Bowl(s.dice, q=int(search in ("backtracking", "wolfe")))
    x, older, alpha = p.start, None, s.dice.choice([0.05, 0.1, 0.12])
    keys = {"step": alpha} if search == "fixed" else {"line_search": search}
    for k in range(3):
        g = s.write("g", k, p.g(x), **({} if older is None else {"stale_operand": p.g(older)}))
        d = s.write("d", k, -g)
        if search == "exact":
            alpha = _exact(s, k, p, g, d)
        elif search != "fixed":
            alpha, low, high = 1.0, 0.0, np.inf
            for _ in range(40):
                if p.f(x + alpha * d) > p.f(x) + 1e-4 * alpha * (g @ d):
                    high = alpha
                elif search == "wolfe" and p.g(x + alpha * d) @ d < 0.9 * (g @ d):
                    low = alpha
                else:
                    break
                alpha = 2 * alpha if high == np.inf else (low + high) / 2
            alpha = s.write("alpha", k, alpha)
        older, x = x, _step(s, k, x, alpha, d, older)
        s.write("f", k + 1, p.f(x))
    return p.keys | keys | {"method": method, "iterations": 3}


def newton(s):
    p = Bowl(s.dice, q=1)
    x = p.start
    for k in range(2):
        g, H = s.write("g", k, p.g(x)), s.write("hess", k, p.H(x))
        inverse = s.write("hess_inv", k, inv(H), no_inverse=H, missing_factor=inv(H) * np.linalg.det(H))
        d = s.write("d", k, -inverse @ g, no_inverse=-H @ g)
        x = s.write("x", k + 1, x + d, sign=x - d, missing_term=d)
    return p.keys | {"method": "newton", "iterations": 2}


def cg(s):
    p = Bowl(s.dice)
    x, older = p.start, None
    r = s.write("r", 0, p.b - p.A @ x, missing_term=p.b)
    d = s.write("d", 0, r)
    for k in range(2):
        Ad = s.write("Ad", k, p.A @ d)
        alpha = s.write(
            "alpha", k, r @ r / (d @ Ad), inverted_quotient=d @ Ad / (r @ r), missing_square=norm(r) / (d @ Ad)
        )
        older, x = x, _step(s, k, x, alpha, d, older)
        if k == 0:
            old, r = r, s.write("r", 1, r - alpha * Ad, sign=r + alpha * Ad, missing_factor=r - Ad)
            beta = s.write(
                "beta",
                0,
                r @ r / (old @ old),
                inverted_quotient=old @ old / (r @ r),
                missing_square=norm(r) / norm(old),
            )
            d = s.write("d", 1, r + beta * d, sign=r - beta * d, stale_operand=old + beta * d, missing_factor=r + d)
    return p.keys | {"method": "cg"}


def nonlinear_cg(s):
    p = Bowl(s.dice, q=1)
    x, older = p.start, None
    g = s.write("g", 0, p.g(x))
    d = s.write("d", 0, -g)
    for k in range(2):
        older, x = x, _step(s, k, x, 0.03, d, older)
        old, g = g, s.write("g", k + 1, p.g(x))
        beta = s.write("beta", k, g @ g / (old @ old), other_method=g @ (g - old) / (old @ old))
        d = s.write("d", k + 1, -g + beta * d, missing_factor=-g + d)
    return p.keys | {"method": "nonlinear-cg", "step": 0.03, "iterations": 2}


def quasi_newton(s, method):
    p, H = Bowl(s.dice), np.eye(2)
    g = s.write("g", 0, p.g(p.start))
    d = s.write("d", 0, -g)
    x = _step(s, 0, p.start, _exact(s, 0, p, g, d), d, None)
    new = s.write("g", 1, p.g(x))
    move, y = s.write("s", 0, x - p.start), s.write("y", 0, new - g, missing_term=new)
    V, w = H - np.outer(move, y) / (y @ move), move - y
    updates = {
        "bfgs": V @ V.T + np.outer(move, move) / (y @ move),
        "dfp": H + np.outer(move, move) / (y @ move) - np.outer(y, y) / (y @ y),
        "sr1": H + np.outer(w, w) / (w @ y),
    }
    H = s.write("H", 1, updates[method], other_method=updates["dfp" if method == "bfgs" else "bfgs"])
    s.write("d", 1, -H @ new, stale_operand=-H @ g)
    return p.keys | {"method": method, "iterations": 2}


def relaxation(s):
    p = Bowl(s.dice)
    x = p.start
    for k in range(3):
        jacobi = (p.b - (p.A - np.diag(np.diag(p.A))) @ x) / np.diag(p.A)
        x = s.write("x", k + 1, solve(np.tril(p.A), p.b - np.triu(p.A, 1) @ x), old_values=jacobi)
    return p.keys | {"method": "relaxation", "iterations": 3}


def _curve(s):
    c, w = s.dice.randint(3, 12), s.dice.randint(1, 3)
    return (lambda t: t**4 / 4 + w * t**2 - c * t), {"minimize": f"x^4/4 + {w}x^2 - {c}x"}


def golden(s):
    (f, keys), a, b = _curve(s), 0.0, float(s.dice.randint(3, 5))
    keys |= {"method": "golden", "interval": [a, b], "iterations": 4}
    for k in range(4):
        c, d = s.write(
            "inner",
            k,
            [b - TAU * (b - a), a + TAU * (b - a)],
            missing_term=np.array([b - TAU * (b - a), TAU * (b - a)]),
        )
        fc, fd = s.write("f_inner", k, [f(c), f(d)])
        a, b = s.write("interval", k + 1, [a, d] if fc <= fd else [c, b])
    return keys


def parabolic(s):
    (f, keys), points = _curve(s), [0.0, 1.0, 3.0]
    for k in range(2):
        if len(set(points)) == 3:
            bend, slope, _ = np.polyfit(points, [f(t) for t in points], 2)
            x = s.write("x", k + 1, -slope / (2 * bend))
            s.write("f", k + 1, f(x))
            four = sorted([*points, x])
            points = list(s.write("points", k + 1, four[:3] if np.argmin([f(t) for t in four]) < 2 else four[1:]))
    return keys | {"method": "parabolic", "points": [0, 1, 3], "iterations": 2}


def brent(s):
    """Its first two trials are always golden-section steps."""
    (f, keys), a, b = _curve(s), 0.0, float(s.dice.randint(3, 5))
    keys |= {"method": "brent", "interval": [a, b], "iterations": 2}
    x = s.write("x", 0, b - TAU * (b - a))
    for k in range(2):
        u = s.write("u", k, x + (1 - TAU) * ((a if x - a > b - x else b) - x))
        best, end = (u, x) if f(u) <= f(x) else (x, u)
        a, b = s.write("interval", k + 1, [end, b] if end < best else [a, end])
        x = s.write("x", k + 1, best)
    return keys


def _constrained(s, relation):
    """A constraint aᵀx = e, or aᵀx ≤ e, that cuts off the free minimum."""
    p, a = Bowl(s.dice), np.array([s.dice.randint(1, 3), s.dice.choice([-2, -1, 1, 2])])
    e = int(np.floor(a @ solve(p.A, p.b))) - s.dice.randint(1, 3)
    return p, a, e, {"minimize": p.keys["minimize"], "subject_to": [f"{a[0]}x + ({a[1]})y {relation} {e}"]}


def direct(s, method):
    p, a, e, keys = _constrained(s, "<=" if method == "kkt" else "=")
    if method == "critical-points":
        x = s.write("x", "star", solve(p.A, p.b), not_stationary=solve(p.A, p.b) + np.array([0.7, -0.9]))
        keys = {"minimize": keys["minimize"]}
    else:
        *point, weight = solve(np.block([[p.A, a[:, None]], [a, 0]]), [*p.b, e])
        slips = {"infeasible": point + 0.6 * a, "not_stationary": point + 0.6 * np.array([a[1], -a[0]])}
        # At a constrained point any other slip is, first of all, one of these two.
        x = s.write("x", "star", point, generic=False, **slips)
        s.write("lambda", "star", weight, **({"multiplier_sign": -weight} if method == "kkt" else {}))
    s.write("f", "star", p.f(x))
    return keys | {"method": method}


def projected(s):
    p = Bowl(s.dice)
    x = p.start
    for k in range(3):
        d = s.write("d", k, -s.write("g", k, p.g(x)))
        x = s.write("x", k + 1, np.clip(x + 0.1 * d, [-2, -2], [2, 2]), sign=np.clip(x - 0.1 * d, -2, 2))
    return p.keys | {
        "method": "projected-gradient",
        "subject_to": ["-2 <= x <= 2", "-2 <= y <= 2"],
        "step": 0.1,
        "iterations": 3,
    }


def tangent(s):
    p, a, _, _ = _constrained(s, "=")
    x, older, P = p.start, None, np.eye(2) - np.outer(a, a) / (a @ a)
    for k in range(2):
        g = s.write("g", k, p.g(x))
        older, x = x, _step(s, k, x, 0.05, s.write("d", k, -P @ g, missing_factor=-g), older)
    side = f"{a[0]}x + ({a[1]})y = {a @ p.start}"
    return p.keys | {"method": "tangent-gradient", "subject_to": [side], "step": 0.05, "iterations": 2}


def uzawa(s):
    (p, a, e, keys), weight = _constrained(s, "="), 1.0
    for k in range(1, 4):
        x = s.write(
            "x", k, solve(p.A, p.b - weight * a), sign=solve(p.A, p.b + weight * a), no_inverse=p.A @ (p.b - weight * a)
        )
        weight = s.write(
            "lambda", k, weight + 0.5 * (a @ x - e), sign=weight - 0.5 * (a @ x - e), missing_factor=weight + a @ x - e
        )
    return keys | {"method": "uzawa", "multipliers": [1], "step": 0.5, "iterations": 3}


TASKS = {
    "gradient": gradient,
    "backtracking": lambda s: gradient(s, "backtracking"),
    "wolfe": lambda s: gradient(s, "wolfe"),
    "steepest": lambda s: gradient(s, "exact", "steepest"),
    "gradient-flow": lambda s: gradient(s, method="gradient-flow"),
    "newton": newton,
    "cg": cg,
    "nonlinear-cg": nonlinear_cg,
    **{name: lambda s, name=name: quasi_newton(s, name) for name in ("bfgs", "dfp", "sr1")},
    "relaxation": relaxation,
    "golden": golden,
    "parabolic": parabolic,
    "brent": brent,
    **{name: lambda s, name=name: direct(s, name) for name in ("critical-points", "lagrange", "kkt")},
    "projected-gradient": projected,
    "tangent-gradient": tangent,
    "uzawa": uzawa,
}


def script(task, seed, with_error):
    """The problem's keys, the work, and the planted error as (line, kind), or None."""
    student = Student(seed)
    with np.errstate(all="ignore"):
        keys = TASKS[task](student)
        if with_error and student.chances:
            student = Student(seed, slip_at=random.Random(seed).randrange(student.chances))
            TASKS[task](student)
    return keys, "\n".join(student.lines), student.planted
