"""Banks on disk: their format, how they are built and read, and the cache."""
