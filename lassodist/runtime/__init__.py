"""From what is missing, through batches and a cluster, to the store."""
