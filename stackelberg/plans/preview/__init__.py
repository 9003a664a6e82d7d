"""`plan --preview`: what was read and what matched, with nothing planned."""
