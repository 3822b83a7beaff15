"""Monetary policy."""
