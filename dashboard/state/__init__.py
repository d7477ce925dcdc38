"""A visitor's study, its storage, and the background jobs that compute it."""
