"""Agreement on marked intervals, such as seizures or spindles: by time and by event."""
