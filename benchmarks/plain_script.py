"""The yardstick: what a lecturer would write, with SymPy for the sums and pdflatex once per document.

Usage: python plain_script.py FOLDER [VARIANTS]. Without VARIANTS, it works the one bundled CG example.
"""

import random
import subprocess
import sys
from pathlib import Path

import sympy as sp

x, y = sp.symbols("x y")


def worked(f):
    A = sp.hessian(f, (x, y))
    b = -sp.Matrix([f.diff(x), f.diff(y)]).subs({x: 0, y: 0})
    point, r, p, lines = sp.zeros(2, 1), b, b, [("A", A), ("b", b)]
    for k in range(2):
        if r.is_zero_matrix:
            break
        alpha = r.dot(r) / p.dot(A * p)
        point, new = point + alpha * p, r - alpha * A * p
        beta = new.dot(new) / r.dot(r)
        lines += [(f"Ap_{k}", A * p), (rf"\alpha_{k}", alpha), (f"x_{k + 1}", point), (f"r_{k + 1}", new)]
        r, p = new, new + beta * p
        lines += [(rf"\beta_{k}", beta), (f"p_{k + 1}", p)]
    return "".join(rf"\[ {name} = {sp.latex(value)} \]" for name, value in lines)


def question(f):
    return rf"\section*{{Exercise}} Minimise ${sp.latex(f)}$ by conjugate gradients."


def make(path, body):
    path.write_text(rf"\documentclass{{article}}\usepackage{{amsmath}}\begin{{document}}{body}\end{{document}}")
    subprocess.run(["pdflatex", "-interaction=batchmode", path.name], cwd=path.parent, check=True, capture_output=True)


def drawn():
    a, c, d, e = (random.randint(2, 9) for _ in range(4))
    return a * x**2 + random.randint(1, 3) * x * y + c * y**2 - d * x - e * y


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    if len(sys.argv) == 2:
        f = 4 * x**2 + x * y + 3 * y**2 - 8 * x - 9 * y
        make(folder / "cg.tex", question(f) + worked(f))
    for variant in range(int(sys.argv[2]) if len(sys.argv) > 2 else 0):
        functions = [drawn() for _ in range(4)]
        make(folder / f"sheet{variant}.tex", "".join(map(question, functions)))
        make(folder / f"solutions{variant}.tex", "".join(question(f) + worked(f) for f in functions))
