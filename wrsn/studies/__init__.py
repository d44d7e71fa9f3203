"""Many runs at once: sweeps, reproductions and chaos."""
