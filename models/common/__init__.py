"""What the predictors share: their interface, ensembles, blending, the codec and outcome definitions."""
