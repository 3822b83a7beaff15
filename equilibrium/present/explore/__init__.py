"""A page with sliders, and the local server behind it."""
