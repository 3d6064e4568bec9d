"""How the loops of a plant interact, and how to pair them."""

from .pairing import (
    Advice,
    Pairing,
    Rating,
    advise,
    all_pairings,
    niederlinski,
    pairing_text,
    pairs,
    recommended_pairing,
    rga_numbers,
)
from .relative_gain import rga, steady_rga
from .spectrum import ILL_CONDITIONED, Band, best_bands, condition_number, frequencies, principal_gains
from .transmission import TransmissionZeros, Zero, transmission_zeros
from .variants import Mismatch, integer_order, mismatched

__all__ = [
    "ILL_CONDITIONED",
    "Advice",
    "Band",
    "Mismatch",
    "Pairing",
    "Rating",
    "TransmissionZeros",
    "Zero",
    "advise",
    "all_pairings",
    "best_bands",
    "condition_number",
    "frequencies",
    "integer_order",
    "mismatched",
    "niederlinski",
    "pairing_text",
    "pairs",
    "principal_gains",
    "recommended_pairing",
    "rga",
    "rga_numbers",
    "steady_rga",
    "transmission_zeros",
]
