"""Runs a scenario: it steps physics and hosts in turn, keeps the pace and takes commands."""
