"""What is traded: curves, schedules, pools, contracts, and the index families with their rules."""
