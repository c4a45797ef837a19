/-! ## What the theorem is about. These definitions are all that a reader must trust. -/

section
variable {k : Nat} [NeZero k]

/-- A word, read as a numeral in base `k`. -/
def number (word : List (Fin k)) : Nat := word.foldl (fun sum cell => k * sum + cell.val) 0

/-- So many cells of a line, from position `i` on. -/
def cells (line : Int → Fin k) (i : Int) : Nat → List (Fin k)
  | 0 => []
  | length + 1 => line i :: cells line (i + 1) length

/-- One step of the rule with this Wolfram code. Cell `i` follows from the cells `i - d` to `i`. -/
def next (code d : Nat) (line : Int → Fin k) (i : Int) : Fin k :=
  Fin.ofNat k (code / k ^ number (cells line (i - d) (d + 1)))

/-- The line that repeats a word from position 0. -/
def repeated (word : List (Fin k)) (i : Int) : Fin k := word.getD (i % word.length).toNat 0

/-- The line after `n` steps. At first the seed stands at position 0, on the background. -/
def grown (code d : Nat) (seed background : List (Fin k)) : Nat → Int → Fin k
  | 0 => fun i => if 0 ≤ i ∧ i < seed.length then seed.getD i.toNat 0 else repeated background i
  | n + 1 => next code d (grown code d seed background n)

/-- Row `n` is the cells that the seed can have reached. -/
def row (code d : Nat) (seed background : List (Fin k)) (n : Nat) : List (Fin k) :=
  cells (grown code d seed background n) 0 (seed.length + n * d)

/-- The number of cells that are not 0. -/
def on (word : List (Fin k)) : Nat := word.countP (· ≠ 0)

/-- A pattern is a list of pairs of words. Write the first of each once, and the second `m` times. -/
def spelled (m : Nat) (pattern : List (List (Fin k) × List (Fin k))) : List (Fin k) :=
  pattern.flatMap fun (word, unit) => word ++ (List.replicate m unit).flatten

/-- An automaton starts in state 0, and reads a digit each of `n` and of `i` at a time, the highest first. -/
def stateAfter (base : Nat) (moves : List (List Nat)) (n i : Nat) : Nat :=
  if 2 ≤ base ∧ 0 < n + i then
    (moves.getD (stateAfter base moves (n / base) (i / base)) []).getD (base * (n % base) + i % base) 0
  else 0
termination_by n + i
decreasing_by
  have := Nat.div_le_self n base; have := Nat.div_le_self i base
  have := @Nat.div_lt_self n base; have := @Nat.div_lt_self i base; omega

end
