"""The live dashboard: a page, and the server that stands between it and the broker."""
