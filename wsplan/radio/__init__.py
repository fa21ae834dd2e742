"""Channel plans, propagation, interference and the fading integrals."""
