"""Fitting the built-in detector. Nothing here runs when it searches."""
