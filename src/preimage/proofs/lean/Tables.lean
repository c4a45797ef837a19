/-! ## Tables of data. Lean checks all that follows. -/

/-- Entry `i` of a table that is packed into one number. -/
def Preimage.unpacked (table bits i : Nat) : Nat := (table >>> (bits * i)) % 2 ^ bits
