"""Self-contained web pages about an economy, a comparison or an estimate."""
