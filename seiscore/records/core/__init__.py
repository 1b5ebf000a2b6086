"""What every measurement shares: metadata, merging, screening, filters and picks."""
