"""What sensors and the fleet agree on: names, payloads and timing."""
