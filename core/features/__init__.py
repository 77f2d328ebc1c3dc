"""What a pattern can be made of: facts about a moment that a patient can check."""
