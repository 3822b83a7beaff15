"""Stage 4: from equations to functions of arrays, with exact sparse derivatives."""
