"""/alarms and /test: each person's own paths for urgent alerts, besides Telegram."""
