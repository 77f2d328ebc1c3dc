"""The report in words, one module to a section."""
