"""Taiwanese addresses, read and matched without a network."""
