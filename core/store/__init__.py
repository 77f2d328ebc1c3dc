"""The SQL store, the only durable state. One module per subject, each with its tables and plain functions.

Every function takes a connection, so that the caller decides what commits together.
"""
