"""What vehicles and the base station share: the scheduler interface and its surroundings."""
