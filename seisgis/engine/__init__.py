"""Partitions, the task graph, its scheduler, and array helpers."""
