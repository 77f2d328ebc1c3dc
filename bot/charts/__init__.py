"""Pictures for the chat and the report. Each call has a figure of its own, so they may run in threads."""

from bot.charts.day import day_png
from bot.charts.forecast import forecast_png
from bot.charts.path import tree_png

__all__ = ["day_png", "forecast_png", "tree_png"]
