"""Runs agents as coroutines in virtual time."""
