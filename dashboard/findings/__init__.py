"""Results in words, by rule."""
