"""The server, and the page that it gives each visitor."""
