"""Later deliveries: reading each, and joining its results to those that came before."""
