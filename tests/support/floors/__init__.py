"""Ways to set up a `support.floor.Floor`, and to act on it, for each part of the market."""
