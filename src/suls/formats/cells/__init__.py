"""From a file's bytes to lines of cells."""
