"""Take an economy to the data: likelihood, mode, samplers, stored runs, smoothing, forecasts."""
