"""The features that patterns are made of. Each is a fact about a moment that a patient can check."""
