"""Data folders written by releases, which every later release must open whole.

`PYTHONPATH=tests python -m stored_data` writes this release's. Never write an older one again.
"""
