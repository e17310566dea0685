"""What a budget buys: the queue, reserved shares, the estimate sheet and trials of others."""
