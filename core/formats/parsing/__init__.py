"""What the readers share: text, cells, timestamps, limits, and building the result."""
