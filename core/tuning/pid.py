"""The PID controller, with fractional orders and set-point weights."""

import math
from dataclasses import dataclass

from ..lazy import lazy
from ..models import ONE, Expr, S, constant, polynomial

FILTER = 10.0  # N: the derivative's gain is limited to N times the proportional one, as is usual


@dataclass(frozen=True)
class Pid:
    """u = kp (b r - y + (r - y) / (ti s)^lam + (td s)^mu F (c r - y)), with F = 1 / (1 + (td s / n)^mu).

    An infinite `ti` switches the integral off. With `filters_all`, F acts on all three terms and not on the
    derivative alone. `b` and `c` are the set-point weights; c = 0 puts the derivative on the measurement.
    """

    kp: float
    ti: float
    td: float = 0.0
    lam: float = 1.0
    mu: float = 1.0
    n: float = FILTER
    b: float = 1.0
    c: float = 1.0
    filters_all: bool = False

    @property
    def ki(self) -> float:
        """The integral gain of the parallel form."""
        return float(self.kp * self.ti**-self.lam)

    @property
    def kd(self) -> float:
        """The derivative gain of the parallel form."""
        return float(self.kp * self.td**self.mu)

    @lazy
    def expr(self) -> Expr:
        """The feedback part Cy, in u = Cr r - Cy y."""
        return self._weighted(1.0, 1.0)

    @lazy
    def reference(self) -> Expr:
        """The set-point part Cr."""
        return self.expr if self.b == self.c == 1 else self._weighted(self.b, self.c)

    def _weighted(self, b: float, c: float) -> Expr:
        terms = polynomial([(0.0, b), (-self.lam, self.ti**-self.lam)]) if self.ti < math.inf else constant(b)
        lag = polynomial([(self.mu, (self.td / self.n) ** self.mu), (0.0, 1.0)]) if self.td else ONE
        derivative = c * (self.td * S) ** self.mu
        return self.kp * ((terms + derivative) / lag if self.filters_all else terms + derivative / lag)
