"""Mean amplitudes, latencies and the cluster test as an analysis of a study."""
