"""`sensitivity`: how far the verdict and the deal survive wrong inputs."""
