"""The program: command line, operator API and console, client, demo and load test.

May import every other package. Of Rueda's Python, only `rueda.client` is public.
"""
