"""Stage 6: tables, plots, the report, exports and the command line."""
