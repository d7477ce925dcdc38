"""Damaged files and cells for the readers, which may answer with nothing worse than an InputError."""
