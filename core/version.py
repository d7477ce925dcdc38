"""The release number, for the package and for results."""

__version__ = "0.2.0"
