"""What is put under load: a `fix` port, a matcher on `kafka`, or one `in_process`.

Each builds its requests beforehand, as `fix_bytes` or as clearing's `decisions`. Of the load
tester they import only `flow` and `tally`.
"""
