"""An agent's application messages, as records for floor.

A request's `echo` is None for a plain order, cancel or replace. Otherwise it has some of these:

    route   header fields that take the answer back to a third party
    resent  the agent marked the message PossResend
    type    the MsgType, where the record's kind does not tell
    sent    what the agent wrote in the tags that the answer repeats
    sets    a MassQuote's entries, as [[set id, [[entry id, symbol, code, text], ...]], ...]; those
            with a code were refused here, and are not in the record

`intake` finds each message's reader. May import the gateway's `fix`, `figures` and `members`.
"""
