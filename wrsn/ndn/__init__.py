"""Named Data Networking: names, packets and a forwarder. No I/O."""
