"""Reading and writing: trajectories, topologies, tables and stored results."""
