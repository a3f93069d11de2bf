"""What the commands do, from Python: each function gives DataFrames, and prints nothing."""
