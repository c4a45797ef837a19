/-! ## Lines and backgrounds. -/

namespace Preimage

/-- Two numbers that a count cannot tell apart, if from `start` on it goes round in a circle. -/
def Alike (start period x y : Nat) : Prop := x = y ∨ start ≤ x ∧ start ≤ y ∧ x % period = y % period

instance (start period x y : Nat) : Decidable (Alike start period x y) := by unfold Alike; infer_instance

variable {k : Nat} [NeZero k] (code d : Nat)

abbrev Word (k : Nat) := List (Fin k)

omit [NeZero k] in
theorem length_cells (f : Int → Fin k) (i : Int) (n : Nat) : (cells f i n).length = n := by
  induction n generalizing i <;> simp_all [cells]

omit [NeZero k] in
theorem cells_add (f : Int → Fin k) (i : Int) (a b : Nat) : cells f i (a + b) = cells f i a ++ cells f (i + a) b := by
  induction a generalizing i with
  | zero => simp [cells]
  | succ a ih => rw [Nat.add_right_comm]; simp only [cells, ih, List.cons_append]; grind

omit [NeZero k] in
theorem cells_congr {f g : Int → Fin k} {i j : Int} {n : Nat} (h : ∀ t : Nat, t < n → f (i + t) = g (j + t)) :
    cells f i n = cells g j n := by
  induction n generalizing i j with
  | zero => rfl
  | succ n ih =>
    have first := h 0 (by omega)
    rw [cells, cells, ih (j := j + 1) fun t ht => by have := h (t + 1) (by omega); grind]
    grind

theorem getD_cells (f : Int → Fin k) (i : Int) {n t : Nat} (h : t < n) : (cells f i n).getD t 0 = f (i + t) := by
  induction n generalizing i t with
  | zero => omega
  | succ n ih =>
    cases t with
    | zero => simp [cells]
    | succ t => rw [cells, List.getD_cons_succ, ih _ (by omega)]; grind

theorem repeated_congr (word : Word k) {i j : Int} (h : i % word.length = j % word.length) (t : Int) :
    repeated word (i + t) = repeated word (j + t) := by
  rw [repeated, repeated, Int.add_emod, h, ← Int.add_emod]

/-- One repeat of the background after `n` steps. -/
def backgroundAt (background : Word k) : Nat → Word k
  | 0 => background
  | n + 1 => cells (next code d (repeated (backgroundAt background n))) 0 background.length

theorem length_backgroundAt (background : Word k) (n : Nat) : (backgroundAt code d background n).length = background.length := by
  cases n <;> simp [backgroundAt, length_cells]

theorem grown_outside (seed : Word k) {background : Word k} (some : 0 < background.length) (n : Nat) (i : Int)
    (h : i < 0 ∨ (seed.length + n * d : Nat) ≤ i) :
    grown code d seed background n i = repeated (backgroundAt code d background n) i := by
  induction n generalizing i with
  | zero => exact if_neg (by omega)
  | succ n ih =>
    rw [Nat.succ_mul] at h
    have low := Int.emod_nonneg i (b := background.length) (by omega)
    have high := Int.emod_lt_of_pos i (b := background.length) (by omega)
    rw [repeated, length_backgroundAt, backgroundAt, getD_cells _ _ (by omega), grown, next, next]
    congr 4
    refine cells_congr fun t ht => ?_
    rw [ih _ (by omega), Int.sub_eq_add_neg, Int.sub_eq_add_neg, Int.add_assoc, Int.add_assoc]
    exact repeated_congr _ (by rw [length_backgroundAt, Int.zero_add, Int.toNat_of_nonneg low, Int.emod_emod]) _

theorem backgroundAt_alike {background : Word k} {start period x y : Nat}
    (round : backgroundAt code d background (start + period) = backgroundAt code d background start)
    (h : Alike start period x y) : backgroundAt code d background x = backgroundAt code d background y := by
  have once : ∀ t, backgroundAt code d background (start + t + period) = backgroundAt code d background (start + t) := by
    intro t
    induction t with
    | zero => exact round
    | succ t ih => rw [← Nat.add_assoc, Nat.add_right_comm _ 1, backgroundAt, ih, backgroundAt]
  have often : ∀ z m, start ≤ z → backgroundAt code d background (z + period * m) = backgroundAt code d background z := by
    intro z m hz
    induction m with
    | zero => rfl
    | succ m ih =>
      have := once (z + period * m - start)
      rw [show start + (z + period * m - start) = z + period * m by omega] at this
      rw [Nat.mul_succ, ← Nat.add_assoc, this, ih]
  obtain rfl | ⟨hx, hy, same⟩ := h
  · rfl
  have := Nat.mod_add_div x period
  have := Nat.mod_add_div y period
  rw [← often x (y / period) hx, ← often y (x / period) hy]
  congr 1
  omega

end Preimage
