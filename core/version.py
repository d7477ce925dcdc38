"""The release number, for the package and for results."""

__version__ = "0.1.0"
