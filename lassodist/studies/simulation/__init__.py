"""Monte Carlo studies: a unit is one replication."""
