"""The steady state, and the calibrated parameters that are solved with it."""
