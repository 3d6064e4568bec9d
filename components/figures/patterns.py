"""Makes the entries of a legend differ by more than colour, for colour-blind readers and for print."""

from collections.abc import Collection, Iterable, Sequence
from typing import Any

Trace = dict[str, Any]

DASHES = ("solid", "dash", "dashdot", "dot", "longdash", "longdashdot")
SYMBOLS = ("circle", "square", "diamond", "triangle-up", "x", "triangle-down", "cross", "star", "hourglass")
WIDER = 1.5  # a line this many times as wide as another is told from it at a glance
MARKS = 7  # along a curve: enough to follow it, and too few to pass for data


def distinguished(traces: Sequence[Trace], free: Collection[str]) -> list[Trace]:
    """The traces, with a pattern for each legend entry that looks like an earlier one in the same subplot.

    A curve whose name is in `free` gets another dash. On the others the dash has a meaning, so they get a
    few marks. An entry looks the same in every subplot.
    """
    result = list(traces)
    settled: list[Trace] = []
    for name in dict.fromkeys(trace.get("name") for trace in traces if trace.get("showlegend")):
        own = [k for k, trace in enumerate(traces) if trace.get("name") == name and "mode" in trace]
        places = {_subplot(traces[k]) for k in own}
        rivals = [trace for trace in settled if _subplot(trace) in places]
        for restyled in _choices([traces[k] for k in own], name in free):
            if not any(look_alike(trace, rival) for trace in restyled for rival in rivals):
                for k, trace in zip(own, restyled, strict=True):
                    result[k] = trace
                break
        settled += [result[k] for k in own]
    return result


def look_alike(first: Trace, second: Trace) -> bool:
    """Whether two traces share a subplot, and only colour could tell them apart."""
    if (_subplot(first), first["mode"], _pattern(first)) != (
        _subplot(second),
        second["mode"],
        _pattern(second),
    ):
        return False
    thin, wide = sorted(trace.get("line", {}).get("width", 2) for trace in (first, second))
    return bool(wide < WIDER * thin)


def _choices(traces: list[Trace], free: bool) -> Iterable[list[Trace]]:
    """From the least change to the most."""
    yield traces
    for dash in DASHES[1:] if free else ():
        yield [trace | {"line": trace.get("line", {}) | {"dash": dash}} for trace in traces]
    for symbol in SYMBOLS:
        yield [_marked(trace, symbol) for trace in traces]


def _marked(trace: Trace, symbol: str) -> Trace:
    if "markers" in trace["mode"]:
        return trace | {"marker": trace.get("marker", {}) | {"symbol": symbol}}
    return trace | {"mode": "lines+markers", "marker": {"symbol": symbol, "size": 7, "maxdisplayed": MARKS}}


def _pattern(trace: Trace) -> tuple[str, str]:
    return trace.get("line", {}).get("dash", "solid"), trace.get("marker", {}).get("symbol", "circle")


def _subplot(trace: Trace) -> tuple[str, str]:
    return trace["xaxis"], trace["yaxis"]
