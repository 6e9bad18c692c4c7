"""Averages for the viewer, and all epochs as files for MNE."""
