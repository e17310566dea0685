"""From rows to buildings, in compact partitions."""
