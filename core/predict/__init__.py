"""Kriging, validation, simulation, exceedance and change."""
