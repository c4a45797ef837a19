"""Images, orphans, rings and Gardens of Eden."""
