"""A field that holds one number."""

import math
import re

from ...errors import InputError
from .tokens import LOOKALIKES, NUMBER


def parse_number(text: str | float) -> float:
    """One finite number as people type it. A comma is a decimal mark, unless it could mark thousands."""
    typed = str(text).strip()
    plain = typed.translate(LOOKALIKES)
    if re.fullmatch(r"[+-]?[1-9][0-9]{0,2},[0-9]{3}", plain):
        raise InputError(
            f"The comma in {typed} is ambiguous: it could mark thousands or decimals. "
            f"Write {plain.replace(',', '')} or {float(plain.replace(',', '.')):g}."
        )
    cleaned = plain.replace(",", ".")
    if len(cleaned) > 100 or not re.fullmatch(rf"[+-]?{NUMBER}", cleaned):
        shown = f"“{typed[:30]}” is not a number" if typed else "The number is missing"
        raise InputError(f"{shown}. Write one such as 16.7, 16,7 or 2e-3.")
    if not math.isfinite(float(cleaned)):
        raise InputError(f"{typed} is too large to compute with. Use other units.")
    return float(cleaned)
