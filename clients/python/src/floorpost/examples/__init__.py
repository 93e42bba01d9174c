"""Two small bots to start from."""
