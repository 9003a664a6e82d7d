"""How long to simulate, and when a difference between two costs is decided."""
