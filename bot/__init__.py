"""All that a person sees: the Telegram chat, wording, delivery, the report and the web page."""
