"""Questions about more than one economy, or about an objective."""
