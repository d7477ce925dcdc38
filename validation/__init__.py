"""The evidence behind docs/validation.md: `python -m validation`."""
