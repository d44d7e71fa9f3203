"""The true state of the world. No agent may import it."""
