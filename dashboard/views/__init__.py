"""What a figure shows, gathered from a run, for a tab or the report. The plots only draw it."""
