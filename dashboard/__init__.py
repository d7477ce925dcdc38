"""The Panel app, the report and the command line. All statistics are in `core`."""
