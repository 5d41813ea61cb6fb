"""HTTP: health and metrics for every service and, beside clearing, the operator API and console."""
