"""Settings, start-up and the long-running processes."""
