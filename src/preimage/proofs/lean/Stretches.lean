/-! ## Why periodic stretches give every row -/

namespace Preimage
variable {k : Nat} [NeZero k] (code d : Nat)

/-! ### A step, as a machine that remembers the last `d` cells -/

def written (last : Word k) : Word k → Word k
  | [] => []
  | a :: rest => Fin.ofNat k (code / k ^ number (last ++ [a])) :: written ((last ++ [a]).drop 1) rest

def remembered (last word : Word k) : Word k := word.foldl (fun last a => (last ++ [a]).drop 1) last

theorem written_append (last u v : Word k) :
    written code last (u ++ v) = written code last u ++ written code (remembered last u) v := by
  induction u generalizing last <;> simp_all [written, remembered]

theorem written_cells (f : Int → Fin k) (i : Int) (n : Nat) :
    written code (cells f (i - d) d) (cells f i n) = cells (next code d f) i n := by
  induction n generalizing i with
  | zero => rfl
  | succ n ih =>
    have window : cells f (i - d) d ++ [f i] = cells f (i - d) (d + 1) := by rw [cells_add]; simp [cells]
    rw [cells, written, window, cells.eq_2 (next code d f), ← ih, next]
    simp only [cells, List.drop_succ_cons, List.drop_zero]
    grind

/-- The row after one of this width, on this background. -/
def nextRow (background word : Word k) : Word k :=
  written code (cells (repeated background) (0 - d) d) (word ++ cells (repeated background) word.length d)

theorem row_succ (seed : Word k) {background : Word k} (some : 0 < background.length) (n : Nat) :
    row code d seed background (n + 1) = nextRow code d (backgroundAt code d background n) (row code d seed background n) := by
  rw [row, grown, ← written_cells, Nat.succ_mul, ← Nat.add_assoc, cells_add, nextRow, row, length_cells, Int.zero_add]
  congr 1
  · exact cells_congr fun t _ => grown_outside code d seed some n _ (by omega)
  · exact congrArg _ (cells_congr fun t _ => grown_outside code d seed some n _ (by omega))

def earlyRow (seed background : Word k) : Nat → Word k
  | 0 => cells (grown code d seed background 0) 0 (seed.length + 0 * d)
  | n + 1 => nextRow code d (backgroundAt code d background n) (earlyRow seed background n)

theorem row_eq (seed : Word k) {background : Word k} (some : 0 < background.length) (n : Nat) :
    row code d seed background n = earlyRow code d seed background n := by
  induction n with
  | zero => rfl
  | succ n ih => rw [row_succ code d seed some, ih, earlyRow]

/-! ### Patterns -/

abbrev Pattern (k : Nat) := List (Word k × Word k)

def times (m : Nat) (unit : Word k) : Word k := (List.replicate m unit).flatten

omit [NeZero k] in
theorem times_succ (m : Nat) (unit : Word k) : times (m + 1) unit = unit ++ times m unit := rfl

omit [NeZero k] in
theorem spelled_cons (m : Nat) (word unit : Word k) (P : Pattern k) :
    spelled m ((word, unit) :: P) = word ++ (times m unit ++ spelled m P) := by
  simp [spelled, times]

def units (P : Pattern k) : Word k := P.flatMap (·.2)

omit [NeZero k] in
theorem countP_spelled (p : Fin k → Bool) (m : Nat) (P : Pattern k) :
    (spelled m P).countP p = (spelled 0 P).countP p + (units P).countP p * m := by
  induction P with
  | nil => simp [spelled, units]
  | cons piece P ih =>
    obtain ⟨word, unit⟩ := piece
    simp only [spelled_cons, List.countP_append, ih, units, List.flatMap_cons, times, List.countP_flatten,
      List.map_replicate, List.sum_replicate_nat]
    grind

/-- The machine is in the same state after each unit as before it. So it writes a pattern too. -/
def isSteady (last : Word k) : Pattern k → Bool
  | [] => true
  | (word, unit) :: P => remembered (remembered last word) unit = remembered last word && isSteady (remembered last word) P

def stepped (last ending : Word k) : Pattern k → Pattern k
  | [] => [(written code last ending, [])]
  | (word, unit) :: P => (written code last word, written code (remembered last word) unit) :: stepped (remembered last word) ending P

theorem spelled_stepped (m : Nat) (last ending : Word k) (P : Pattern k) (h : isSteady last P) :
    spelled m (stepped code last ending P) = written code last (spelled m P ++ ending) := by
  induction P generalizing last with
  | nil => simp [stepped, spelled]
  | cons piece P ih =>
    obtain ⟨word, unit⟩ := piece
    simp only [isSteady, Bool.and_eq_true, decide_eq_true_eq] at h
    rw [stepped, spelled_cons, spelled_cons, ih _ h.2, List.append_assoc, written_append code last, List.append_assoc]
    congr 1
    generalize spelled m P ++ ending = rest
    clear ih
    induction m with
    | zero => rfl
    | succ m ih => rw [times_succ, times_succ, List.append_assoc, ih, List.append_assoc, written_append code _ unit, h.1]

/-- Take this cell from the front of a pattern. A unit that stands before it is turned. -/
def without (a : Fin k) : Pattern k → Option (Pattern k)
  | [] => none
  | (b :: word, unit) :: P => if a = b then some ((word, unit) :: P) else none
  | ([], []) :: P => without a P
  | ([], b :: unit) :: P => if a = b then (without a P).map (([], unit ++ [a]) :: ·) else none

omit [NeZero k] in
theorem spelled_without (m : Nat) {a : Fin k} {P Q : Pattern k} (h : without a P = some Q) : spelled m P = a :: spelled m Q := by
  have turned : ∀ unit rest : Word k, times m (a :: unit) ++ a :: rest = a :: (times m (unit ++ [a]) ++ rest) := by
    intro unit rest
    induction m with
    | zero => rfl
    | succ m ih => simp [times_succ, ih]
  fun_induction without a P generalizing Q with
  | case2 => cases h; simp [spelled_cons]
  | case4 P ih => simp [spelled_cons, times, ih h]
  | case5 unit P ih =>
    obtain ⟨R, found, rfl⟩ := Option.map_eq_some_iff.1 h
    simp [spelled_cons, ih found, turned]
  | _ => cases h

/-- Take a word, and then a repeated unit. -/
def withoutPiece (unit : Word k) : Word k → Pattern k → Option (Pattern k)
  | a :: word, P => (without a P).bind (withoutPiece unit word)
  | [], P => if unit = [] then some P else if P.head? = some ([], unit) then some P.tail else none

omit [NeZero k] in
theorem spelled_withoutPiece (m : Nat) {unit word : Word k} {P Q : Pattern k} (h : withoutPiece unit word P = some Q) :
    spelled m P = word ++ (times m unit ++ spelled m Q) := by
  induction word generalizing P with
  | cons a word ih =>
    obtain ⟨R, first, rest⟩ := Option.bind_eq_some_iff.1 h
    rw [spelled_without m first, ih rest, List.cons_append]
  | nil =>
    rw [withoutPiece] at h
    split at h
    · simp_all [times]
    · cases P <;> simp_all [spelled_cons]

/-- Whether the second pattern spells what the first does, for every `m`. The first has its units furthest right. -/
def isSame : Pattern k → Pattern k → Bool
  | [], P => P.all (· = ([], []))
  | (word, unit) :: Q, P => (withoutPiece unit word P).any (isSame Q)

omit [NeZero k] in
theorem spelled_same (m : Nat) {P Q : Pattern k} (h : isSame Q P) : spelled m P = spelled m Q := by
  induction Q generalizing P with
  | nil => simp only [isSame, List.all_eq_true, decide_eq_true_eq] at h; simpa [spelled] using fun a b hp => by cases h _ hp; simp
  | cons piece Q ih =>
    obtain ⟨R, first, rest⟩ := (Option.any_eq_true _ _).1 h
    rw [spelled_withoutPiece m first, ih rest, ← spelled_cons]

def longer (P : Pattern k) : Pattern k := P.map fun (word, unit) => (word ++ unit, unit)

omit [NeZero k] in
theorem spelled_longer (m : Nat) (P : Pattern k) : spelled m (longer P) = spelled (m + 1) P := by
  simp [spelled, longer, List.flatMap_map, List.replicate_succ]

/-- On this background, a step takes the first pattern to the second. -/
def Leads (background : Word k) (P Q : Pattern k) : Prop :=
  (units P).length % background.length = 0
  ∧ isSteady (cells (repeated background) (0 - d) d) P
  ∧ isSame Q (stepped code (cells (repeated background) (0 - d) d) (cells (repeated background) (spelled 0 P).length d) P)

instance (background : Word k) (P Q : Pattern k) : Decidable (Leads code d background P Q) := by
  unfold Leads; infer_instance

theorem nextRow_spelled (m : Nat) {background : Word k} {P Q : Pattern k} (h : Leads code d background P Q) :
    nextRow code d background (spelled m P) = spelled m Q := by
  obtain ⟨whole, steady, same⟩ := h
  rw [← spelled_same m same, spelled_stepped code m _ _ _ steady, nextRow]
  congr 2
  refine cells_congr fun t _ => repeated_congr _ ?_ _
  have size := countP_spelled (fun _ => true) m P
  simp only [List.countP_true] at size
  rw [← Int.natCast_emod, ← Int.natCast_emod, size, Nat.add_mod, Nat.mul_mod, whole]
  simp

namespace Stretches
variable (seed background : Word k) (start period : Nat) (patterns : List (Pattern k)) (early first gain : List Nat)

/-- All that must be checked. Each part is finite. -/
def Proves : Prop :=
  0 < background.length
  ∧ backgroundAt code d background (start + period) = backgroundAt code d background start
  ∧ earlyRow code d seed background start = spelled 0 (patterns.getD 0 [])
  ∧ (List.range start).map (fun n => on (earlyRow code d seed background n)) = early
  ∧ ∀ r ∈ List.range period,
      Leads code d (backgroundAt code d background (start + r)) (patterns.getD r [])
        (if r + 1 < period then patterns.getD (r + 1) [] else longer (patterns.getD 0 []))
      ∧ on (spelled 0 (patterns.getD r [])) = first.getD r 0 ∧ on (units (patterns.getD r [])) = gain.getD r 0

instance : Decidable (Proves code d seed background start period patterns early first gain) := by
  unfold Proves; infer_instance

theorem sound (h : Proves code d seed background start period patterns early first gain) :
    (List.range start).map (fun n => on (row code d seed background n)) = early
    ∧ ∀ m, ∀ r < period, row code d seed background (start + period * m + r) = spelled m (patterns.getD r [])
      ∧ on (row code d seed background (start + period * m + r)) = first.getD r 0 + gain.getD r 0 * m := by
  obtain ⟨some, round, starts, counted, later⟩ := h
  simp only [List.mem_range] at later
  have onwards : ∀ m, ∀ r < period, row code d seed background (start + period * m + r) = spelled m (patterns.getD r []) →
      row code d seed background (start + period * m + r + 1)
        = spelled m (if r + 1 < period then patterns.getD (r + 1) [] else longer (patterns.getD 0 [])) := by
    intro m r hr known
    rw [row_succ code d seed some, known, ← nextRow_spelled code d m (later r hr).1]
    congr 1
    exact backgroundAt_alike code d round (.inr ⟨by omega, by omega, by rw [Nat.add_right_comm, Nat.add_mul_mod_self_left]⟩)
  have within : ∀ m, row code d seed background (start + period * m) = spelled m (patterns.getD 0 []) →
      ∀ r < period, row code d seed background (start + period * m + r) = spelled m (patterns.getD r []) := by
    intro m known r
    induction r with
    | zero => exact fun _ => known
    | succ r ih => exact fun hr => (onwards m r (by omega) (ih (by omega))).trans (by rw [if_pos hr])
  refine ⟨by simpa only [row_eq code d seed some] using counted, fun m r hr => ?_⟩
  have rows : ∀ m, row code d seed background (start + period * m) = spelled m (patterns.getD 0 []) := by
    intro m
    induction m with
    | zero => exact (row_eq code d seed some _).trans starts
    | succ m ih =>
      have := onwards m (period - 1) (by omega) (within m ih _ (by omega))
      rw [if_neg (by omega), spelled_longer] at this
      rw [← this, Nat.mul_succ]
      congr 1
      omega
  rw [within m (rows m) r hr, ← (later r hr).2.1, ← (later r hr).2.2]
  exact ⟨rfl, countP_spelled _ m _⟩

end Stretches
end Preimage
