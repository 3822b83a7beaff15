"""The files of Stata and MATLAB."""
