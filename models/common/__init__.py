"""What the predictors share: ensembles, blending, the codec and outcome definitions."""
