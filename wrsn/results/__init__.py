"""The run folder: summary, tables, capture and report."""
