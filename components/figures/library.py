"""The installed plotly.js, without the kinds of plot that we never draw.

Starting all its kinds takes a browser over a second. plotly.js is made to be bundled with fewer, but its
Python package ships only the whole. That is a list of modules, each run when it is first called, so those
that the wanted kinds never call can be left out.
"""

import functools
import re
from importlib.resources import files

KINDS = ("heatmap",)  # scatter is part of the core
TESTED = "plotly.js v4.1.1\n"  # any other release is sent whole, as its minifier may lay it out differently

_REGISTRATION = re.compile(r"(?<=\.register\(\[)(?:[\w$]+\(\),){20,}[\w$]+\(\)(?=\]\))")
_CALL = re.compile(r"(?<![\w$])([\w$]+)\(\)")
# W wraps a CommonJS module, and Ea an ES module, which stays with the CommonJS one before it.
_START = re.compile(r"(?=var [\w$]+=W\()")
_DEFINITION = re.compile(r"[ ,]([\w$]+)=(?:W|Ea)\(")


@functools.cache
def plotly_script() -> str:
    whole = (files("plotly") / "package_data" / "plotly.min.js").read_text("utf-8")
    return _trimmed(whole) if TESTED in whole[:200] else whole


def _trimmed(whole: str) -> str:
    head, *modules, index = _START.split(whole)
    place = {name: k for k, module in enumerate(modules) for name in _DEFINITION.findall(module)}

    def called(code: str) -> set[int]:
        return {place[name] for name in _CALL.findall(code) if name in place}

    def is_wanted(entry: str) -> bool:
        """An entry passes on the module that gives the kind's name."""
        inner = [modules[k] for outer in called(entry) for k in called(modules[outer])]
        return any(f'name:"{kind}",' in module for module in inner for kind in KINDS)

    index = _REGISTRATION.sub(lambda entries: ",".join(filter(is_wanted, entries[0].split(","))), index)
    needed, pending = set[int](), called(index)
    while pending:
        needed |= pending
        pending = {k for new in pending for k in called(modules[new])} - needed
    return "".join([head, *(modules[k] for k in sorted(needed)), index])
