"""From a file to tables, one module a format."""
