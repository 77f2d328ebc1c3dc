"""Words for decisions, in the reader's language and unit."""
