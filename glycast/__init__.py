"""Glycast: explained glucose alerts for people with type 1 diabetes."""
