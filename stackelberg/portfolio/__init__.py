"""A whole catalogue: one scenario per part, and the sum over them."""
