"""The posterior density: an economy joined to its data by the Kalman filter."""
