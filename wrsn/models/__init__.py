"""Pure formulas that agents and physics share."""
