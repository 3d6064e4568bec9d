"""The study: every parameter of a design, as one validated value."""

from .base import Attachment, Section
from .codec import from_file, from_link, to_file, to_link
from .completion import completed
from .plant import Plant, Signal, with_unit
from .study import Study, adopt

__all__ = [
    "Attachment",
    "Plant",
    "Section",
    "Signal",
    "Study",
    "adopt",
    "completed",
    "from_file",
    "from_link",
    "to_file",
    "to_link",
    "with_unit",
]
