"""Handlers that answer questions: outlooks, reasons, patterns and reports."""
