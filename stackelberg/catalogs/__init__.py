"""`catalog`: a scenario for each part, and the sum over them."""
