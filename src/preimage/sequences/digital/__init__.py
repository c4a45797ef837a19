"""Laws in the digits of n."""
