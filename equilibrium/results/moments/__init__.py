"""Theoretical moments, raw or filtered."""
