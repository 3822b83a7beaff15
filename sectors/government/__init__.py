"""Governments, their taxes and their infrastructure."""
