"""The questions that users ask of one scenario, and the results that answer them."""
