"""The tables of a real-time case, and how they become its inputs."""
