"""Variograms, the sill index and screening."""
