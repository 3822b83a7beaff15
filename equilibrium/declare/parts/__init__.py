"""What a sector is made of: parameters, their priors, shocks, and nested parts."""
