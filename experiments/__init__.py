"""Studies of the tool: the paper's tables, accuracy and speed."""
