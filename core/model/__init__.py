"""Covariance, trend, likelihood, the fitting methods and their tests."""
