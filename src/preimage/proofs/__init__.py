"""Finding certificates and, apart from that, checking them."""
