"""The chat: commands, buttons and typed messages.

`dispatch` decides who may do what, `routes` lists every command and button, and the folders hold the handlers.
`client` is the interface that `bot.telegram` implements.
"""
