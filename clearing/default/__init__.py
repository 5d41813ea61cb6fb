"""An agent's default: `loss` sizes it, `procedure` works through it, `stress` imagines it."""
