"""An economy as a Dynare file or a LaTeX document."""
