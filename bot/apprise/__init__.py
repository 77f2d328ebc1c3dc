"""ntfy, Pushover, e-mail and SMS, through Apprise. No other package imports it."""
