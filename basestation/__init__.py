"""The base station agent."""
