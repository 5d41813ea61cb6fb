"""What tests share.

floor         clearing and the matcher in process; `floors` sets one up for a part of the market
gateway_rig   the gateway's core before them, on a simulated clock and `memory_disk`
markets       live markets, in processes of their own, on `ports`; `deployment` adds the rest
engines       QuickFIX, QuickFIX/J, and the members who trade with them
oracles       where expected values come from
decisions     the matcher's input, written briefly
manual        the docs, read as Markdown
needs         what a test may skip for
"""
