"""Expressions as plain text and as LaTeX."""

from dataclasses import dataclass

from .factors import Atom, Exp, Product, terms_of


@dataclass(frozen=True)
class _Style:
    digits: int
    times: str
    raised: str
    bracket: str
    exponential: str
    typeset: bool

    def number(self, value: float) -> str:
        text = f"{value:.{self.digits}g}"
        if "e" not in text:
            return text
        mantissa, exponent = text.split("e")
        if 0 < int(exponent) < 6:
            return f"{float(text):.0f}"
        return rf"{mantissa}\times 10^{{{int(exponent)}}}" if self.typeset else f"{mantissa}e{int(exponent)}"

    def power(self, base: str, power: float) -> str:
        shown = self.number(power)
        return base if shown == "1" else self.raised.format(base, shown)

    def atom(self, atom: Atom) -> str:
        texts = [self.product(term) for term in terms_of(atom)]
        return texts[0] + "".join(f" - {t[1:]}" if t[0] == "-" else f" + {t}" for t in texts[1:])

    def side(self, lead: list[str], atoms: list[tuple[Atom, float]], tail: list[str], bare: bool) -> str:
        """One side of the fraction; `bare` lets a lone sum stand without brackets."""
        if bare and not lead and not tail and len(atoms) == 1 and atoms[0][1] == 1:
            return self.atom(atoms[0][0])
        middle = [self.power(self.bracket.format(self.atom(atom)), power) for atom, power in atoms]
        return self.times.join(lead + middle + tail) or "1"

    def product(self, expr: Product, alone: bool = False) -> str:
        gain = self.number(abs(expr.gain))
        atoms = [(atom, power) for atom, power in expr.factors if not isinstance(atom, Exp)]
        exponents = [
            Product(inner.gain * power, inner.order, inner.delay, inner.factors)
            for atom, power in expr.factors
            if isinstance(atom, Exp)
            for inner in atom.parts
        ]
        exponents += [Product(-expr.delay, 1.0)] if expr.delay else []
        tail = [self.exponential.format(self.product(exponent)) for exponent in exponents]
        lead = ([] if gain == "1" else [gain]) + ([self.power("s", expr.order)] if expr.order > 0 else [])
        below = [self.power("s", -expr.order)] if expr.order < 0 else []
        upper = [(atom, power) for atom, power in atoms if power > 0]
        lower = [(atom, -power) for atom, power in atoms if power < 0]
        sign = "-" if expr.gain < 0 else ""
        if not below and not lower:
            return sign + self.side(lead, upper, tail, alone and not sign)
        top, bottom = self.side(lead, upper, tail, self.typeset), self.side(below, lower, [], self.typeset)
        if self.typeset:
            return rf"{sign}\dfrac{{{top}}}{{{bottom}}}"
        return f"{sign}{top}/({bottom})" if len(below) + len(lower) > 1 else f"{sign}{top}/{bottom}"


def to_text(expr: Product, digits: int | None = None) -> str:
    return _Style(digits or 15, "*", "{}^{}", "({})", "exp({})", typeset=False).product(expr, alone=True)


def to_latex(expr: Product, digits: int = 4) -> str:
    style = _Style(digits, r"\,", "{}^{{{}}}", r"\left({}\right)", "e^{{{}}}", typeset=True)
    return style.product(expr, alone=True)
