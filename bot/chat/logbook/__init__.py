"""Handlers that add data: typed entries and files."""
