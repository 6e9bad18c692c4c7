"""ERFIA multilevel models as an analysis of a study."""
