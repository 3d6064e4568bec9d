"""Asking “what if?”: the sliders of the plant, and sweeps."""
