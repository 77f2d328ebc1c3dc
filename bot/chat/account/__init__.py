"""Handlers for a person's own account: sign-up, settings, sources, snoozes, export and deletion."""
