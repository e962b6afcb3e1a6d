"""Fast clustering of molecular-dynamics trajectories."""
