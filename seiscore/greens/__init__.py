"""Green's function banks in memory and on disk, synthesis from them, and static offsets."""
