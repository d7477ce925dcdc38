"""Samples, transforms, the area and its grid, and covariates."""
