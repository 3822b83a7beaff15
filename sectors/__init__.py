"""The library of sectors."""
