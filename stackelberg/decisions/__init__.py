"""One table of options against the same today, and one recommendation, for every command."""
