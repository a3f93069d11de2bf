"""PJM's Data Miner API, and the files that it fills."""
