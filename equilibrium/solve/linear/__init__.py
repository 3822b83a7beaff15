"""Linear rational-expectations systems, as matrices."""
