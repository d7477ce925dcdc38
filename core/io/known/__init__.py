"""Formats that are recognised as wholes, each with its own columns and codes."""
