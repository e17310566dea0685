"""Periodic reruns: one module for each of the system's schedulers."""
