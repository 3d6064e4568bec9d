"""A line of model text, which remembers where it stood."""

from typing import NamedTuple


class TextLine(NamedTuple):
    text: str
    position: int
    typed: bool = True  # whether it is still as typed, character for character


def nearest(lines: list[TextLine], at: int, step: int) -> int | None:
    """The next line that is not blank, upwards or downwards."""
    return next(
        (k for k in range(at + step, len(lines) if step > 0 else -1, step) if lines[k].text.strip()), None
    )
