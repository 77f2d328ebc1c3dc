"""The alert policy: the rules that propose alerts, and the gates that may withhold them."""
