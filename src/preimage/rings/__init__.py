"""Everything on a ring: predecessors and Gardens of Eden."""
