"""The machine around a run: files, encodings, workers, clusters and progress."""
