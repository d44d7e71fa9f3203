"""``wrsn reproduce``: the claims of five publications, checked against this emulator."""
