"""Pull-backs and weighings that remember what they made of each layer."""
