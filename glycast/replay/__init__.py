"""Running a patient's record through the processor, as the service would have."""
