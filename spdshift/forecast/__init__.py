"""The forecast: time laws weighed by their evidence, future color, and lives."""
