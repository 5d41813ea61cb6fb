"""What tests share: markets to run, engines to trade with, and independent calculations."""
