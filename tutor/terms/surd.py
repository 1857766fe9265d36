"""Exact sums of square roots, such as 1/2 + 3√5."""

from __future__ import annotations

from fractions import Fraction
from functools import total_ordering
from math import gcd, isqrt
from typing import Any

_TRIAL_DIVISORS = 1000


def square_root(value: Fraction) -> Fraction | Surd | None:
    """√value for value ≥ 0, or None if its square-free part is too long to be of use."""
    rest = value.numerator * value.denominator
    if isqrt(rest) ** 2 == rest:
        return Fraction(isqrt(rest), value.denominator)
    outside = inside = 1
    for p in range(2, _TRIAL_DIVISORS):
        if p * p > rest:
            break
        while rest % (p * p) == 0:
            rest, outside = rest // (p * p), outside * p
        if rest % p == 0:
            rest, inside = rest // p, inside * p
    if isqrt(rest) ** 2 == rest:
        rest, outside = 1, outside * isqrt(rest)
    if rest >= _TRIAL_DIVISORS**3:  # only below this is `rest` certainly square-free
        return None
    return Surd({inside * rest: Fraction(outside, value.denominator)})


def _parts(value: object) -> dict[int, Fraction] | None:
    if isinstance(value, Surd):
        return value.parts
    return {1: Fraction(value)} if isinstance(value, int | Fraction) else None


def _simplest(parts: dict[int, Fraction]) -> Fraction | Surd:
    parts = {radicand: factor for radicand, factor in sorted(parts.items()) if factor}
    return parts.get(1, Fraction(0)) if set(parts) <= {1} else Surd(parts)


@total_ordering
class Surd:
    """Σ qᵣ√r over square-free r. Never rational: such results come back as fractions."""

    __slots__ = ("parts",)

    def __init__(self, parts: dict[int, Fraction]) -> None:
        self.parts = parts

    def __add__(self, other: Any) -> Any:
        if (theirs := _parts(other)) is None:
            return float(self) + other if isinstance(other, float) else NotImplemented
        return _simplest(self.parts | {r: q + self.parts.get(r, 0) for r, q in theirs.items()})

    def __mul__(self, other: Any) -> Any:
        if (theirs := _parts(other)) is None:
            return float(self) * other if isinstance(other, float) else NotImplemented
        product: dict[int, Fraction] = {}
        for r, p in self.parts.items():
            for s, q in theirs.items():
                common = gcd(r, s)
                radicand = r * s // common**2
                product[radicand] = product.get(radicand, 0) + p * q * common
        return _simplest(product)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> Any:
        return self * -1

    def __sub__(self, other: Any) -> Any:
        return self + -other

    def __rsub__(self, other: Any) -> Any:
        return -self + other

    def __truediv__(self, other: Any) -> Any:
        return self * (Fraction(1) / other)

    def __rtruediv__(self, other: Any) -> Any:
        """Rationalise the denominator, one independent root at a time."""
        root = max(self.parts)
        for radicand in self.parts:
            root = gcd(root, radicand) if gcd(root, radicand) > 1 else root
        conjugate = Surd({r: -q if r % root == 0 else q for r, q in self.parts.items()})
        return other * conjugate / (self * conjugate)

    def __pow__(self, exponent: int) -> Any:
        if exponent <= 0:
            return 1 / self**-exponent if exponent else Fraction(1)
        half = self ** (exponent // 2)
        return half * half * self if exponent % 2 else half * half

    def __abs__(self) -> Any:
        return -self if self < 0 else self

    def __float__(self) -> float:
        # Enough bits that cancellation between the parts cannot reach the result.
        bits = 128 + 2 * len(self.parts) * self.bits()
        scaled = (q.numerator * isqrt(r << 2 * bits) // q.denominator for r, q in self.parts.items())
        return sum(scaled) / (1 << bits)

    def bits(self) -> int:
        return max(max(abs(q.numerator), q.denominator, r).bit_length() for r, q in self.parts.items())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Surd) and self.parts == other.parts

    def __lt__(self, other: Any) -> bool:
        return float(self - other) < 0

    def __hash__(self) -> int:
        return hash(tuple(self.parts.items()))

    def __repr__(self) -> str:
        def part(r: int, q: Fraction) -> str:
            factor = {1: "", -1: "-"}.get(q.numerator, f"{q.numerator}*")
            return str(q) if r == 1 else f"{factor}sqrt({r})" + f"/{q.denominator}" * (q.denominator > 1)

        return " + ".join(part(r, q) for r, q in self.parts.items()).replace("+ -", "- ")
