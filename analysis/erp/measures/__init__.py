"""Mean amplitudes and latencies of subjects' averages, and the group's cluster test."""
