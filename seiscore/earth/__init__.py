"""The layered model, earth flattening, geodesy and ray travel times."""
