"""Images, orphans and conserved quantities."""
