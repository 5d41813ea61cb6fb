"""The market's day. `schedule` holds its steps, and runs each when the clock reaches it."""
