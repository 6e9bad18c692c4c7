"""What a manager sets before epochs are prepared: subjects, conditions and the protocol."""
