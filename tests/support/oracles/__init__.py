"""Where expected values come from: published data, and calculations apart from the product."""
