"""A whole market in one thread, under faults that follow from a seed. See docs/simulator.md.

world.py     the clock, the dice and the trace; plan.py draws a seed's mix of faults
machines.py  disks and processes; logs.py runs a process on either log; network.py is the sockets
engine.py    an agent's FIX session; agent.py is its requests, and books.py what it believes
operator.py  commands, repeated until answered
flows/       what is traded: one flow for each kind of product
faults.py    what goes wrong; story.py takes the market through its days, for runs.py
tape.py      what the log says happened; limits.py and audit.py hold everything to it
planted.py   bugs that the simulator must catch
"""
