/-! ## What the theorem is about. These definitions are all that a reader must trust. -/

section
variable {k : Nat} [NeZero k]

/-- A word, read as a numeral in base `k`. -/
def number (word : List (Fin k)) : Nat := word.foldl (fun sum cell => k * sum + cell.val) 0

/-- One step of the rule with this Wolfram code. It reads `d + 1` cells, so a word gets `d` cells shorter. -/
def step (code d : Nat) : List (Fin k) → List (Fin k)
  | [] => []
  | cell :: rest =>
    if rest.length < d then [] else Fin.ofNat k (code / k ^ number (cell :: rest.take d)) :: step code d rest

/-- `n` steps. -/
def steps (code d : Nat) : Nat → List (Fin k) → List (Fin k)
  | 0, word => word
  | n + 1, word => steps code d n (step code d word)

/-- Every word of a length, once. -/
def words (k : Nat) : Nat → List (List (Fin k))
  | 0 => [[]]
  | length + 1 => (List.finRange k).flatMap fun cell => (words k length).map (cell :: ·)

/-- The number of words that `n` steps map to one of the blocks, which have `length` cells. -/
def preimages (code d length : Nat) (blocks : List (List (Fin k))) (n : Nat) : Int :=
  (words k (length + n * d)).countP fun word => steps code d n word ∈ blocks

/-- The probability of a word, if its cells are independent and state `s` has the probability `π[s]`. -/
def weight (π : List Rat) : List (Fin k) → Rat
  | [] => 1
  | cell :: rest => π.getD cell.val 0 * weight π rest

/-- The probability of those words together. -/
def probability (π : List Rat) (code d length : Nat) (blocks : List (List (Fin k))) (n : Nat) : Rat :=
  (((words k (length + n * d)).filter fun word => steps code d n word ∈ blocks).map (weight π)).sum

end
