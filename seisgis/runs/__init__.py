"""The results folder, its history, and reruns."""
