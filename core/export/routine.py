"""From a real-time controller to the statements of one sample.

Its arguments are the arrays setpoint, measured and input. `rest` holds the inputs that the controller started
from, and `origin` the first measurements: the set-point weights act on changes from there.
"""

from collections import defaultdict
from graphlib import TopologicalSorter

import numpy as np
from scipy.sparse.csgraph import connected_components

from .delta import DeltaSection, delta_sections
from .discrete import Filter
from .realtime import RealTimeController
from .statements import Operand, Routine, Statement, Variable, summed

Terms = list[tuple[float, Variable]]
Chain = list[tuple[DeltaSection, Variable, Variable | None]]  # each section with its level and its slope
X, GAP = Variable("x"), Variable("gap")


def routine(controller: RealTimeController) -> Routine:
    return _Writer(controller).routine()


class _Writer:
    def __init__(self, controller: RealTimeController) -> None:
        self.controller, self.discrete = controller, controller.discrete
        self.statements: list[Statement] = []
        self.states = 0
        self.chains = [self._chain(link) for link in self.discrete.filters]
        self.sizes: dict[str, int] = defaultdict(int)  # of the line that each delayed signal enters
        for link in self.discrete.filters:
            if reach := link.delay + bool(link.fraction):
                self.sizes[link.source] = max(self.sizes[link.source], reach)

    def routine(self) -> Routine:
        inputs, outputs = self.discrete.shape
        self._errors()
        self._signals()
        if self.sizes:
            self._emit("note", text="The delay lines move on.")
        for name in self.sizes:
            self._emit("push", source=Variable(name), **self._line(name))
        self._limits()
        if self.controller.is_limited and self.controller.unwinding.drifts:
            self._unwind()
        arrays = {"rest": inputs, "last": inputs, "origin": outputs * bool(self.discrete.setpoints)}
        arrays |= {"level": self.states, "carry": self.states, "offset": 2 * len(self.sizes)}
        arrays |= {f"line_{name}": size for name, size in self.sizes.items()}
        return Routine({name: n for name, n in arrays.items() if n}, len(self.sizes), tuple(self.statements))

    def _emit(self, kind: str, **operands: Operand) -> None:
        self.statements.append(Statement(kind, operands))

    def _set(self, target: Variable, terms: Terms) -> None:
        if terms != [(1, target)]:
            self._emit("set", target=target, sum=summed(terms))

    def _add(self, state: Variable, terms: Terms) -> None:
        if kept := summed(terms):
            carry = Variable("carry", state.position)
            self._emit("add", target=state, carry=carry, position=str(state.position), sum=kept)

    def _state(self) -> Variable:
        self.states += 1
        return Variable("level", self.states - 1)

    def _chain(self, link: Filter) -> tuple[float, Chain]:
        gain, sections = delta_sections(link.block, self.discrete.sample_time)
        return gain, [(s, self._state(), None if s.damping is None else self._state()) for s in sections]

    def _line(self, name: str) -> dict[str, Operand]:
        k = list(self.sizes).index(name)
        offsets = {"newer": Variable("offset", 2 * k), "older": Variable("offset", 2 * k + 1)}
        return {
            "line": Variable(f"line_{name}"),
            "size": self.sizes[name],
            "head": Variable("head", k),
            **offsets,
        }

    def _errors(self) -> None:
        """After a takeover the first error is withheld, and let in gradually."""
        outputs = range(self.discrete.shape[1])
        withheld = [self._state() for _ in outputs]
        wanted, measured, origin = (
            [Variable(name, j) for j in outputs] for name in ("setpoint", "measured", "origin")
        )
        self._emit("note", text="The errors. One that is there at a takeover is let in gradually.")
        self._emit("once", flag="taking_over")
        for j in outputs:
            self._set(withheld[j], [(1, wanted[j]), (-1, measured[j])])
        self._emit("end")
        if self.discrete.setpoints:
            self._emit("once", flag="starting")
            for j in self.discrete.setpoints:
                self._set(origin[j], [(1, measured[j])])
            self._emit("end")
        for j in outputs:
            if any(link.source == f"e{j + 1}" for link in self.discrete.filters):
                self._set(Variable(f"e{j + 1}"), [(1, wanted[j]), (-1, measured[j]), (-1, withheld[j])])
            if j in self.discrete.setpoints:
                self._set(Variable(f"r{j + 1}"), [(1, wanted[j]), (-1, origin[j]), (-1, withheld[j])])
            self._add(withheld[j], [(-self.controller.unwinding.easing[j], withheld[j])])

    def _signals(self) -> None:
        """Each signal after those that reach it within the sample. Signals in a ring are solved together."""
        discrete, names = self.discrete, self.discrete.signals
        direct = np.zeros((len(names), len(names)))
        for link in discrete.filters:
            direct[discrete.ends(link)] += link.direct
        instant = [discrete.ends(link) for link in discrete.filters if not link.delay]
        joined = np.zeros(direct.shape, dtype=bool)
        for ends in instant:
            joined[ends] = True
        count, ring = connected_components(joined, connection="strong")
        before = {g: {ring[s] for t, s in instant if ring[t] == g} - {g} for g in range(count)}
        for group in TopologicalSorter(before).static_order():
            members = np.flatnonzero(ring == group)
            inner = [
                k
                for k, link in enumerate(discrete.filters)
                if not link.delay and all(end in members for end in discrete.ends(link))
            ]
            for member in members:
                self._gather(names[member], inner)
            if inner:
                solved = np.linalg.inv(np.eye(len(members)) - direct[np.ix_(members, members)])
                self._solve([Variable(names[member]) for member in members], solved.tolist(), inner)

    def _gather(self, name: str, inner: list[int]) -> None:
        """Sum the filters into a signal. Of the `inner` ones, only what their states give."""
        signal, begun = Variable(name), name[0] in "er"
        for k, link in enumerate(self.discrete.filters):
            if link.target == name:
                self._emit("note", text=f"From {link.source} to {name}.")
                terms = self._filter(k, present=k not in inner, advance=k not in inner)
                self._set(signal, [(1.0, signal)] * begun + terms)
                begun = True
        if not begun:
            self._set(signal, [])

    def _solve(self, signals: list[Variable], solved: list[list[float]], inner: list[int]) -> None:
        self._emit(
            "note", text="A loop that closes within the sample is solved, and then its filters move on."
        )
        known = [Variable(f"known_{signal.name}") for signal in signals]
        for copy, signal in zip(known, signals, strict=True):
            self._set(copy, [(1, signal)])
        for signal, row in zip(signals, solved, strict=True):
            self._set(signal, list(zip(row, known, strict=True)))
        for k in inner:
            if self.chains[k][1]:
                self._filter(k, present=True, advance=True)

    def _filter(self, k: int, present: bool, advance: bool) -> Terms:
        """The output of filter k. Unless `present`, this sample of its source counts as 0."""
        link, (gain, chain) = self.discrete.filters[k], self.chains[k]
        entering: Terms = []
        for delay, weight, tap in (
            (link.delay, 1 - link.fraction, "tap"),
            (link.delay + 1, link.fraction, "next"),
        ):
            if weight and delay:
                self._emit("tap", target=Variable(tap), delay=delay, **self._line(link.source))
                entering.append((gain * weight, Variable(tap)))
            elif weight and present:
                entering.append((gain * weight, Variable(link.source)))
        return self._through(chain, entering, advance)

    def _through(self, chain: Chain, entering: Terms, advance: bool) -> Terms:
        for section, level, slope in chain:
            self._set(GAP, entering + [(-1.0, level)] * (not section.integrates))
            sloped = [(section.of_slope, slope)] if slope else []
            self._set(X, [(section.of_level, level), (section.of_gap, GAP), *sloped])
            if advance and slope:
                self._add(level, [(1, slope)])
                self._add(slope, [(section.rate, GAP), (-(section.damping or 0.0), slope)])
            elif advance:
                self._add(level, [(section.rate, GAP)])
            entering = [(1, X)]
        return entering

    def _limits(self) -> None:
        self._emit("note", text="The inputs, within their limits.")
        for i, ends in enumerate(zip(self.controller.low, self.controller.high, strict=True)):
            demand, applied = Variable(f"u{i + 1}"), Variable("last", i)
            self._set(demand, [(1, demand), (1, Variable("rest", i))])
            self._set(applied, [(1, demand)])
            for kind, end in zip(("floor", "ceiling"), ends, strict=True):
                if np.isfinite(end):
                    self._emit(kind, target=applied, limit=float(end))

    def _unwind(self) -> None:
        unwinding, inputs = self.controller.unwinding, range(self.discrete.shape[0])
        self._emit("note", text="Anti-windup: what the limits cut off moves the integrating states back.")
        for i in inputs:
            self._set(Variable(f"u{i + 1}"), [(1, Variable("last", i)), (-1, Variable(f"u{i + 1}"))])
        moves = {j: Variable(f"back{j + 1}") for j in unwinding.drifts}
        for j, tracker in zip(moves, unwinding.trackers.filters, strict=True):
            gain, chain = self._chain(tracker)
            excess = [(gain * unwinding.shares[j, i], Variable(f"u{i + 1}")) for i in inputs]
            self._set(moves[j], self._through(chain, excess, advance=True))
        for k, (_, chain) in enumerate(self.chains):
            for n, (_, level, _) in enumerate(chain):
                self._add(level, [(unwinding.drifts[j].levels[k][n], move) for j, move in moves.items()])
        for k, name in enumerate(self.sizes):
            signal = self.discrete.signals.index(name)
            if terms := summed((unwinding.drifts[j].signals[signal], move) for j, move in moves.items()):
                for offset in (Variable("offset", 2 * k), Variable("offset", 2 * k + 1)):
                    self._set(offset, [(1, offset), *terms])
