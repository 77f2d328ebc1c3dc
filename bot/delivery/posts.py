"""The former name of `bot.posts`, until its importers have moved."""

from bot.posts import POST_KIND, Button, Post, queue

__all__ = ["POST_KIND", "Button", "Post", "queue"]
