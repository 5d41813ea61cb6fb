"""What anyone may know: series, books and the day's statistics. It names no agent and no order."""
