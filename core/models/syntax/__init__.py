"""Model text, typed or pasted. It is parsed and never executed, and what has two readings is refused.

    text -> display (printed models become one line) -> tokens -> script (statements) -> choice (the model)

`expressions` is the grammar of a statement's right side, with `brackets`, `calls` and `ambiguities`.
`arithmetic`, `arrays` and `systems` say what the operators and functions mean.
"""

from .fields import parse_number
from .reading import Understood, named_numbers, parse, read, with_numbers

__all__ = ["Understood", "named_numbers", "parse", "parse_number", "read", "with_numbers"]
