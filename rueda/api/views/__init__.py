"""What only a gateway knows: the `verbs` that ask, and how they reach the `gateways`."""
