"""The functions that model text may call, and how their arguments are read."""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from ...errors import InputError
from ...input_bounds import MAX_SIZE
from ..expression import ONE, ZERO, S, constant
from ..matrix import TransferMatrix
from . import arithmetic, arrays, brackets, systems
from .cursor import CONTROLLER, DYNAMIC, Cursor
from .properties import DISCRETE, IGNORED, System, key_of
from .tokens import Token
from .values import EMPTY, Quoted, Value, element_of, matrix_of, number_of


class Function(NamedTuple):
    meaning: Callable[..., Value]
    least: int  # arguments
    most: int
    usage: str
    sources: int = 0


def _of_number(function: Callable[[float], float], value: Value) -> Value:
    number = number_of(value, "The argument of this function")
    try:
        return constant(function(number))
    except ValueError:
        raise InputError("A logarithm needs a number above 0.") from None


def _filled(entry: Callable[[int, int], Value], *sizes: Value) -> Value:
    return matrix_of(arrays.filled(entry, *sizes))


def _same(value: Value) -> Value:
    return value


MANY = 50  # arguments of a function that takes any number of them
_TF = Function(systems.tf, 2, 2, "tf(numerator, denominator, 'InputDelay', L)", DYNAMIC)
_ZPK = Function(systems.zpk, 3, 3, "zpk(zeros, poles, gain)", DYNAMIC)
_SS = Function(systems.ss, 4, 4, "ss(A, B, C, D)", DYNAMIC)
_CONSTRUCTORS = {"tf": _TF, "transferfunction": _TF, "zpk": _ZPK, "zerospolesgain": _ZPK} | dict.fromkeys(
    ("ss", "statespace", "ss2tf"), _SS
)
_PLAIN = {
    "feedback": Function(systems.feedback, 1, 3, "feedback(G, H)", DYNAMIC),
    "series": Function(lambda a, b: arithmetic.multiply(b, a), 2, 2, "series(G1, G2)"),
    "parallel": Function(lambda a, b: arithmetic.add([a, b]), 2, 2, "parallel(G1, G2)"),
    "pid": Function(systems.pid, 1, 4, "pid(Kp, Ki, Kd, Tf)", DYNAMIC | CONTROLLER),
    "pidstd": Function(systems.pidstd, 1, 4, "pidstd(Kp, Ti, Td, N)", DYNAMIC | CONTROLLER),
    "inv": Function(arithmetic.inverse, 1, 1, "inv(G)"),
    "transpose": Function(arrays.transposed, 1, 1, "transpose(G)"),
    "poly": Function(arrays.poly, 1, 1, "poly(roots)"),
    "diag": Function(arrays.diag, 1, 1, "diag([a, b])"),
    "eye": Function(partial(_filled, lambda i, j: ONE if i == j else ZERO), 1, 2, "eye(2)"),
    "zeros": Function(partial(_filled, lambda i, j: ZERO), 1, 2, "zeros(2, 3)"),
    "ones": Function(partial(_filled, lambda i, j: ONE), 1, 2, "ones(2, 3)"),
    "cell": Function(partial(arrays.filled, lambda i, j: EMPTY), 1, 2, "cell(2, 3)"),
    **{n: Function(arrays.conv, 2, MANY, f"{n}([1 1], [2 1])") for n in ("conv", "convolve", "polymul")},
    **{n: Function(arrays.block_diagonal, 1, MANY, f"{n}(G1, G2)") for n in ("append", "blkdiag")},
    **{
        n: Function(_same, 1, 1, f"{n} with one argument")
        for n in ("array", "asarray", "matrix", "minreal", "combine_tf")
    },
    **{
        n: Function(partial(_of_number, getattr(math, n.replace("abs", "fabs"))), 1, 1, f"{n}(2)")
        for n in ("abs", "log", "log10", "sin", "cos", "tan")
    },
}
_FOMCON = ("fotf", "newfotf")
SYSTEMS = frozenset((*_CONSTRUCTORS, *_FOMCON, "lti"))
FUNCTIONS = frozenset((*SYSTEMS, *_PLAIN, "symbols", "symbol", "sym"))
PRODUCT_WORK = 50  # what a product of two entries costs, with its share of the sums


def call(cursor: Cursor, function: Token, *receiver: Value) -> Value:
    """From the opening bracket on. A `receiver` is the G of G.feedback(H)."""
    name = function.text.lower()
    found, keywords = cursor.operand(function, partial(arguments, cursor, name))
    found = [*receiver, *found]
    cursor.sources |= _PLAIN[name].sources if name in _PLAIN else DYNAMIC
    with np.errstate(all="ignore"):
        if name in _PLAIN:
            return _plain(cursor, name, found, keywords)
        if len(found) == 1 and isinstance(found[0], Quoted) and name not in _FOMCON:
            if found[0].text not in ("s", "p"):
                raise InputError(DISCRETE if found[0].text in ("z", "q") else f"Write {name}('s').")
            return S
        system = _fomcon(cursor, name, found) if name in _FOMCON else _system(cursor, function, found)
    for key, value in keywords.items():
        system = system.changed(key_of(key), value)
    return cursor.model_of(system)


def _plain(cursor: Cursor, name: str, found: list[Value], keywords: dict[str, Value]) -> Value:
    function = _PLAIN[name]
    cursor.numpy |= name in ("array", "asarray")
    if name == "feedback" and "sign" in keywords and found:
        found = [*found, *[ONE] * (2 - len(found)), keywords.pop("sign")]
    if keywords or not function.least <= len(found) <= function.most:
        raise InputError(f"Write {function.usage}.")
    if name in ("feedback", "inv"):
        charge_inverse(cursor, found)
    return function.meaning(*found)


def charge_inverse(cursor: Cursor, operands: list[Value]) -> None:
    """An inverse of size n takes about n² 2^n products of entries. That is charged before it is done."""
    n = min(MAX_SIZE, max(max(v.shape) if isinstance(v, TransferMatrix) else 1 for v in operands))
    cursor.charge(cursor.peek(-1), PRODUCT_WORK * n * n * 2**n)


def _system(cursor: Cursor, function: Token, found: list[Value]) -> System:
    """tf, zpk, ss and SciPy's lti: their numbers, perhaps a sample time, then 'Property', value pairs."""
    name = function.text.lower()
    count = next((k for k, value in enumerate(found) if isinstance(value, Quoted)), len(found))
    given, pairs = found[:count], found[count:]
    made = _CONSTRUCTORS.get(name) or {3: _ZPK, 4: _SS}.get(count, _TF)
    if count not in (1, made.least, made.least + 1) or len(pairs) % 2:
        raise InputError(f"Write {made.usage}.")
    if count == 1:
        system = cursor.system(given[0])
    else:
        if made is _SS:
            cursor.charge(function, systems.ss_work(*given))
        system = System(made.meaning(*given[: made.least]))
        system = system.changed("ts", given[-1]) if count > made.least else system
    return with_pairs(system, pairs)


def with_pairs(system: System, pairs: list[Value]) -> System:
    keys = [key.text for key in pairs[::2] if isinstance(key, Quoted)]
    if 2 * len(keys) != len(pairs):
        raise InputError("Properties come in pairs, as in 'InputDelay', 3.")
    for key, value in zip(keys, pairs[1::2], strict=True):
        system = system.assigned(key_of(key), value)
    return system


def _fomcon(cursor: Cursor, name: str, found: list[Value]) -> System:
    """fotf(a, na, b, nb, L), denominator first, and fotf('b', 'a', L), numerator first."""
    if len(found) == 1 or (len(found) < 4 and any(isinstance(value, Quoted) for value in found[:2])):
        parts = [cursor.quoted(value) if isinstance(value, Quoted) else value for value in found[:2]]
        if len(parts) == 1:
            return System(parts[0])
        base, delays = arithmetic.divide(element_of(parts[0], "A numerator"), parts[1]), found[2:]
    elif len(found) in (4, 5) and name == "fotf":
        base, delays = systems.fotf(*found[:4]), found[4:]
    else:
        raise InputError(f"Write fotf(a, na, b, nb, L) or {name}('numerator', 'denominator', L).")
    return System(base, {"iodelay": delays[0]} if delays else {})


def arguments(cursor: Cursor, name: str) -> tuple[list[Value], dict[str, Value]]:
    found: list[Value] = []
    keywords: dict[str, Value] = {}
    if name in ("zeros", "ones") and cursor.next.kind == "(":  # NumPy's zeros((2, 3))
        return cursor.bracketed(partial(arguments, cursor, name))
    while cursor.next.kind != ")":
        if cursor.next.kind == "name" and cursor.peek(1).kind == "=":
            key = cursor.take().text
            cursor.take()
            if key in IGNORED or (key == "dt" and cursor.sees("None")):
                cursor.at = cursor.find((",",), cursor.at)
            else:
                keywords[key] = argument(cursor)
        else:
            found.append(argument(cursor))
        if cursor.next.kind != ",":
            break
        cursor.take()
    return found, keywords


def argument(cursor: Cursor) -> Value:
    """An expression or a cell array."""
    return cursor.apply(cursor.next, brackets.cell, cursor) if brackets.starts_cell(cursor) else cursor.sum()
