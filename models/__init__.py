"""Training, prediction and evaluation. Nothing here reads a file, a socket or a clock."""
