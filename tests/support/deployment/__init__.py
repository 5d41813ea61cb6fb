"""What a deployed market has around it: the compose file, and certificates."""
