"""Producers and sellers of goods, and their technologies."""
