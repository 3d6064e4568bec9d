"""The forms of simple process models. The model grid, the fits and the reductions all take them from here.

Every form is a choice of parameters from one family, in which the others keep their neutral values:

                      K (Tz s + 1) exp(−L s)
    G(s) = ────────────────────────────────────────────
           s^m (T2 s^α2 + T s^α + 1)^n (T3 s + 1)
"""

from collections.abc import Mapping
from dataclasses import dataclass

from .expression import Expr, Poly, S, delay, polynomial


@dataclass(frozen=True)
class FormParameter:
    """`limits` are what a value may be, and `searched` the range of a fit where the record does not set it.

    A coefficient with an `exponent` has the unit of time to the power of that parameter.
    """

    symbol: str
    title: str
    limits: tuple[float, float]
    searched: tuple[float, float] | None = None
    exponent: str | None = None

    @property
    def identifier(self) -> str:
        """The symbol as it is typed in model text."""
        return self.symbol.replace("α", "alpha")


_ANY, _POSITIVE = (-1e30, 1e30), (1e-20, 1e20)
PARAMETERS = {
    "gain": FormParameter("K", "gain", _ANY),
    "time_constant": FormParameter("T", "time constant", _POSITIVE, exponent="order"),
    "order": FormParameter("α", "order", (0.05, 1.999), (0.05, 1.98)),  # one term is unstable from 2
    "dead_time": FormParameter("L", "dead time", (0, 1e30)),
    "time_constant2": FormParameter("T2", "second-order term", _POSITIVE, exponent="order2"),
    "order2": FormParameter("α2", "second order", (0.05, 2), (0.05, 2.0)),
    "time_constant3": FormParameter("T3", "third lag", _POSITIVE),
    "zero_time": FormParameter("Tz", "zero", _ANY),
    "lags": FormParameter("n", "number of lags", (1, 12), (1.0, 12.0)),
}


@dataclass(frozen=True)
class ProcessModel:
    """One member of the family. A negative `zero_time` gives an inverse response."""

    gain: float = 0.0
    time_constant: float = 0.0
    order: float = 1.0
    dead_time: float = 0.0
    time_constant2: float = 0.0
    order2: float = 2.0
    time_constant3: float = 0.0
    zero_time: float = 0.0
    lags: float = 1.0
    integrators: int = 0

    @property
    def time_scale(self) -> float:
        """T^(1/α), which unlike T is a time."""
        return float(self.time_constant ** (1 / self.order))

    @property
    def model(self) -> Expr:
        terms = [(self.order2, self.time_constant2), (self.order, self.time_constant), (0.0, 1.0)]
        lag = polynomial(term for term in terms if term[1]) ** self.lags
        zero, third = (
            polynomial([(1.0, time), (0.0, 1.0)]) for time in (self.zero_time, self.time_constant3)
        )
        return delay(self.dead_time) * self.gain * zero / (lag * third * S**self.integrators)


@dataclass(frozen=True)
class Form:
    """A gain, a dead time, and the parameters that are named in `starts`.

    `starts` are the shapes with which a fit scans a record. Their times are multiples of the time scale that
    is being tried, and stand for T^(1/α) and T2^(1/α2). A fit also starts from its result for each of the
    smaller forms that this one `extends`.
    """

    title: str
    starts: tuple[Mapping[str, float], ...]
    extends: tuple[str, ...] = ()
    integrators: int = 0

    @property
    def parameters(self) -> tuple[str, ...]:
        return tuple(name for name in PARAMETERS if name in ("gain", "dead_time", *self.starts[0]))

    @property
    def size(self) -> int:
        return len(self.parameters)

    @property
    def is_fractional(self) -> bool:
        return "order" in self.starts[0]

    def written(self, words: Mapping[str, str]) -> str:
        """Model text with these words for the parameters. Those that have none are left out."""

        def term(name: str, power: str | None = None) -> list[str]:
            return [f"{words[name]}*s" + (f"^{power}" if power else "")] if name in words else []

        def bracket(terms: list[str]) -> list[str]:
            return [f"({'+'.join(terms)}+1)"] if terms else []

        terms = term("time_constant2", words.get("order2", "2")) + term("time_constant", words.get("order"))
        lags = [lag + (f"^{words['lags']}" if "lags" in words else "") for lag in bracket(terms)]
        above = [words["gain"], *bracket(term("zero_time")), *(f"exp(-{t})" for t in term("dead_time"))]
        below = ["s"] * self.integrators + lags + bracket(term("time_constant3"))
        divisor = f"({'*'.join(below)})" if len(below) > 1 else "".join(below)
        return "/".join(filter(None, ["*".join(above), divisor]))

    @property
    def formula(self) -> str:
        return self.written({name: PARAMETERS[name].symbol for name in self.parameters})

    def text(self, model: ProcessModel, suffix: str = "") -> str:
        """Model text in two lines: each parameter as a named number, and the formula."""
        names = {name: PARAMETERS[name].identifier + suffix for name in self.parameters}
        numbers = "; ".join(f"{word} = {getattr(model, name):.4g}" for name, word in names.items())
        return f"{numbers}\n{self.written(names)}"


def _starts(**values: tuple[float, ...]) -> tuple[dict[str, float], ...]:
    """One start for each position in the tuples. T is the scale itself unless it is given."""
    rows = zip(*values.values(), strict=True)
    return tuple({"time_constant": 1.0} | dict(zip(values, row, strict=True)) for row in rows)


# With T2 at the scale, T is twice the damping ratio.
FORMS = {
    "dead-time": Form("Gain and dead time", ({},)),
    "first-order": Form("First order", _starts(time_constant=(1,))),
    "second-order": Form(
        "Second order", _starts(time_constant=(2.2, 1, 0.3), time_constant2=(1, 1, 1)), ("first-order",)
    ),
    "repeated-lag": Form("Repeated lags", _starts(lags=(3, 6))),
    "lead-lag": Form("First order with a zero", _starts(zero_time=(0.5, 2, -1)), ("first-order",)),
    "second-order-zero": Form(
        "Second order with a zero",
        _starts(
            time_constant=(2.2, 2.2, 6, 0.5, 0.5),
            time_constant2=(1, 1, 1, 1, 1),
            zero_time=(-1.5, 4, 3.5, -1.5, 1.5),
        ),
        ("second-order", "lead-lag"),
    ),
    "third-order": Form(
        "Third order",
        _starts(time_constant=(2, 0.4), time_constant2=(1, 1), time_constant3=(0.7, 3)),
        ("second-order",),
    ),
    "third-order-zero": Form(
        "Third order with a zero",
        _starts(time_constant=(2, 1.5), time_constant2=(1, 1), time_constant3=(0.7, 8), zero_time=(-2, 6)),
        ("second-order-zero", "third-order"),
    ),
    "integrator": Form("Integrator", ({},), integrators=1),
    "integrator-lag": Form("Integrator with a lag", _starts(time_constant=(1,)), ("integrator",), 1),
    "integrator-zero": Form(
        "Integrator with a lag and a zero", _starts(zero_time=(-2, 3)), ("integrator-lag",), 1
    ),
    "fractional": Form("Fractional lag", _starts(order=(1.0, 0.6, 1.35, 1.75)), ("first-order",)),
    "two-term": Form(
        "Two fractional terms",
        _starts(order=(0.8,), time_constant2=(0.7,), order2=(1.6,)),
        ("fractional", "second-order"),
    ),
}


def lag(gain: float, time_constant: float, order: float = 1.0, dead_time: float = 0.0) -> Expr:
    """K exp(-L s) / (T s^alpha + 1). T has the unit time^alpha."""
    return ProcessModel(gain, time_constant, order, dead_time).model


def as_lag(expr: Expr) -> tuple[float, float, float, float] | None:
    """(K, T, alpha, L) if the expression has that form, else None. A pure gain has T = 0 and alpha = 1."""
    if expr.order or len(expr.factors) > 1:
        return None
    if not expr.factors:
        return expr.gain, 0.0, 1.0, expr.delay
    atom, power = expr.factors[0]
    if not isinstance(atom, Poly) or power != -1 or len(atom.terms) != 2 or atom.terms[1][0] != 0:
        return None
    (order, leading), (_, last) = atom.terms
    return expr.gain / last, leading / last, order, expr.delay
