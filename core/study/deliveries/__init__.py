"""The deliveries of a study: adding and removing one, and what each brought."""
