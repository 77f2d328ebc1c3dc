"""What can be computed from a history without a model: blocks, metrics, episodes, mealtimes, physiology."""
