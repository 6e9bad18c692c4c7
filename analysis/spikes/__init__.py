"""Interictal spikes: finding candidates, and turning scorers' marks into events."""

from analysis.spikes.detector import detect
from analysis.spikes.similar import find_similar

__all__ = ["detect", "find_similar"]
