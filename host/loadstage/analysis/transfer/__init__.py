"""Where the load goes along an element, from its strain gauges."""
