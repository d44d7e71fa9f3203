"""Questions answered before a run: fleet size, deployment, coils."""
