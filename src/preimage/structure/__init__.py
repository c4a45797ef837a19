"""Images and orphans."""
