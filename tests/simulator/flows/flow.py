"""What the story asks of a flow."""


class Flow:
    """Draw every choice from `self.random`, and never iterate over a set: a seed must replay."""

    def __init__(self, story):
        self.story, self.random, self.operator = story, story.random, story.operator

    @staticmethod
    def configure(data, sandbox):
        """Add to the market's configuration, which starts with no products. Keep it small."""

    def open_day(self):
        """The market has opened on `self.story.date`."""

    def trade(self, agent):
        """Send one request or a few, with `agent.request`. `agent.books` is what it knows."""
        raise NotImplementedError

    def meddle(self):
        """Give a command while the market trades, with `self.operator.give`. It may be refused."""

    def prepare_close(self):
        """Give the fixings and prices that the settlement needs. The close waits for them."""

    def check(self, audit):
        """At the end, `require` whatever else must hold of these products."""
