"""What an agent has lodged and owes, its cupo, and so what it may do."""
