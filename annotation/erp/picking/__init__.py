"""Which trials are picked, and where the search for each peak starts."""
