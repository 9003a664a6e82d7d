"""Backward induction on arrays, for the many small games of a catalogue."""
