"""What PJM billed, and the hourly load and prices that it sent with the bill."""
