"""The sections of a study. Each field is a key of the study file; docs/study-file.md leads to their meaning."""
