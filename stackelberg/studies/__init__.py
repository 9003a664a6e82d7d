"""`study`, and the one runner of many instances, which `sweep` and `sensitivity` use too."""
