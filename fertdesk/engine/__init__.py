"""Finding plugins and running their methods."""
