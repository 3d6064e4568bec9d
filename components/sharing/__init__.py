"""Plots that leave the dashboard: embedded in another page, or as files that need no server."""
