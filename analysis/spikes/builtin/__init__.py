"""The parts of the built-in detector: candidates, their measures, and the fitted network."""
