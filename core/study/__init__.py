"""The study, its file, and the stages from a study to its results."""
