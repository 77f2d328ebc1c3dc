"""Answering a shared incident, and choosing who is told what, and when."""
