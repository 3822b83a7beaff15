"""What is wrong with an estimation, before it starts and at its mode."""
