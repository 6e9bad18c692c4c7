"""Consistency across subjects as an analysis of a study."""
