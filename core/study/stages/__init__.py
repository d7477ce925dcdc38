"""The stages from a study to its results. Each gathers what a pure function reads, and calls it through the cache."""
