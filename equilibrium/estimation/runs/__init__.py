"""A run of a sampler: its settings, its workers, its draws and its folder."""
