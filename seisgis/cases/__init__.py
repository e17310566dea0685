"""The case register: a log of dated events, and all that follows from it."""
