"""A study as a de-identified BIDS dataset."""
