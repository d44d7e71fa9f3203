"""Random fault schedules, the invariants that must hold under them, and the shrinking of a failure."""
