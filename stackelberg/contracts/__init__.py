"""The terms that firms sign, for one part or for many."""
