"""The sensor agent."""
