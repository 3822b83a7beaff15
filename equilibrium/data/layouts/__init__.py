"""From a sheet of cells to named series, whichever way its table runs."""
