"""The preset scenarios, as TOML files."""
