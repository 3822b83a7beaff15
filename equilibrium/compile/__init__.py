"""Stage 3: from equations to functions of arrays: residuals and exact sparse derivatives."""
