"""Talking to a running emulation over MQTT."""
