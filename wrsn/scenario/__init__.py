"""Scenario files: schema, units, presets and layout readers."""
