"""Figures from results, shared by the tabs and the report. No Panel here."""
