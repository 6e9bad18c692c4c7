"""The parts of `score_tables.read_scores`: a table's layout, its scale and its events."""
