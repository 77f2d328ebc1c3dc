"""The pure processor: state, model assessment, alert policy and track record. No clock and no I/O."""
