"""What is new since the last report, and what each issued report said."""
