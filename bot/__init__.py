"""The user interfaces: the chat, message delivery, the report and the web page."""
