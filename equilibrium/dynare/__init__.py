"""A Dynare file to an economy. Nothing in a file is ever run as MATLAB or as Python."""
