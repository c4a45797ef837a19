/-! ## Why an automaton on digits gives every row -/

namespace Preimage

/-- A window holds the automaton's states at `n` and `n + 1`, each for `i` to `i + d`, and numbers like `n` and `i`.
The windows are numbered. From step `start` on, the backgrounds have this `period`. -/
structure Nested where
  (windows start period : Nat)
  (state child : Nat → Nat → Nat → Nat)
  (step position : Nat → Nat)

theorem Alike.longer {start period x y z base digit : Nat} (some : 0 < base) (h : Alike start period x y)
    (later : Alike start period (base * y + digit) z) : Alike start period (base * x + digit) z := by
  obtain rfl | ⟨hx, hy, same⟩ := h
  · exact later
  have : (base * x + digit) % period = (base * y + digit) % period := by
    rw [Nat.add_mod, Nat.mul_mod, same, ← Nat.mul_mod, ← Nat.add_mod]
  have := Nat.le_mul_of_pos_left x some
  have := Nat.le_mul_of_pos_left y some
  obtain rfl | _ := later <;> exact .inr (by omega)

namespace Nested
variable {k : Nat} [NeZero k] (W : Nested) (code d : Nat) (seed background : Word k)
  (base : Nat) (moves : List (List Nat)) (outputs : Word k)

def moved (q n i : Nat) : Nat := (moves.getD q []).getD (base * (n % base) + i % base) 0

def cell (w a j : Nat) : Fin k := outputs.getD (W.state w a j) 0

/-- All that must be checked. Each part is finite. -/
def Proves : Prop :=
  2 ≤ base ∧ 0 < background.length ∧ 0 < W.start ∧ 0 < W.windows
  ∧ backgroundAt code d background (W.start + W.period) = backgroundAt code d background W.start
  -- Window 0 is at the origin.
  ∧ W.step 0 = 0 ∧ W.position 0 = 0 ∧ W.state 0 0 0 = 0 ∧ W.child 0 0 0 = 0
  ∧ ∀ w ∈ List.range W.windows,
    -- With one more digit on each number, there is again a window.
    (∀ x ∈ List.range base, ∀ y ∈ List.range base, W.child w x y < W.windows
      ∧ Alike W.start W.period (base * W.step w + x) (W.step (W.child w x y))
      ∧ Alike (d + seed.length) background.length (base * W.position w + y) (W.position (W.child w x y))
      ∧ ∀ a ∈ List.range 2, ∀ j ∈ List.range (d + 1), W.state (W.child w x y) a j
        = moved base moves (W.state w ((x + a) / base) ((y + j) / base)) (x + a) (y + j))
    -- Each window has the first line, the background to the left, and the rule.
    ∧ (W.step w = 0 → W.cell outputs w 0 0 = grown code d seed background 0 (W.position w - d))
    ∧ (W.position w < d → W.cell outputs w 0 0 = repeated (backgroundAt code d background (W.step w)) (W.position w - d))
    ∧ W.cell outputs w 1 d = Fin.ofNat k (code / k ^ number (cells (fun j => W.cell outputs w 0 j.toNat) 0 (d + 1)))

set_option synthInstance.maxSize 1000 in
instance : Decidable (W.Proves code d seed background base moves outputs) := by unfold Proves; infer_instance

theorem has_window (h : W.Proves code d seed background base moves outputs) (n i : Nat) :
    ∃ w < W.windows, Alike W.start W.period n (W.step w) ∧ Alike (d + seed.length) background.length i (W.position w)
      ∧ ∀ a < 2, ∀ j < d + 1, W.state w a j = stateAfter base moves (n + a) (i + j) := by
  obtain ⟨large, _, _, some, _, step, position, starts, stays, each⟩ := h
  simp only [List.mem_range] at each
  have smaller : ∀ x, x / base ≤ x ∧ (0 < x → x / base < x) := fun x => ⟨Nat.div_le_self _ _, (Nat.div_lt_self · large)⟩
  have origin := ((each 0 some).1 0 (by omega) 0 (by omega)).2.2.2
  simp only [stays, Nat.zero_add] at origin
  have unfolded : ∀ x y, stateAfter base moves x y = moved base moves (stateAfter base moves (x / base) (y / base)) x y := by
    intro x y
    by_cases zero : 0 < x + y
    · rw [stateAfter, if_pos ⟨large, zero⟩, moved]
    · obtain ⟨rfl, rfl⟩ : x = 0 ∧ y = 0 := by omega
      have := origin 0 (by omega) 0 (by omega)
      simp only [Nat.zero_div, starts] at this ⊢
      rwa [stateAfter, if_neg (by omega)]
  have first : ∀ size a j, a + j < size → a < 2 → j < d + 1 → W.state 0 a j = stateAfter base moves a j := by
    intro size
    induction size with
    | zero => omega
    | succ size ih =>
      intro a j _ ha hj
      by_cases zero : 0 < a + j
      · have := smaller a; have := smaller j
        rw [origin a ha j hj, unfolded, ih _ _ (by omega) (by omega) (by omega)]
      · rw [stateAfter, if_neg (by omega), show a = 0 by omega, show j = 0 by omega, starts]
  induction size : n + i using Nat.strongRecOn generalizing n i with
  | ind _ ih =>
    by_cases zero : 0 < n + i
    · have := smaller n; have := smaller i
      obtain ⟨w, hw, steps, positions, states⟩ := ih (n / base + i / base) (by omega) _ _ rfl
      have hx := Nat.mod_lt n (y := base) (by omega)
      have hy := Nat.mod_lt i (y := base) (by omega)
      obtain ⟨inside, later, further, follows⟩ := (each w hw).1 _ hx _ hy
      refine ⟨_, inside, ?_, ?_, fun a ha j hj => ?_⟩
      · simpa only [Nat.div_add_mod] using steps.longer (by omega) later
      · simpa only [Nat.div_add_mod] using positions.longer (by omega) further
      have carry : ∀ x t, (x % base + t) / base < t + 1 ∧ x / base + (x % base + t) / base = (x + t) / base := fun x t => by
        have := Nat.mod_lt x (y := base) (by omega)
        have := Nat.le_mul_of_pos_left t (show 0 < base by omega)
        refine ⟨Nat.div_lt_of_lt_mul (by rw [Nat.mul_succ]; omega), ?_⟩
        rw [← Nat.mul_add_div (by omega), ← Nat.add_assoc, Nat.div_add_mod]
      have := carry n a; have := carry i j
      rw [follows a ha j hj, states _ (by omega) _ (by omega), (carry n a).2, (carry i j).2, unfolded (n + a)]
      simp only [moved, Nat.mod_add_mod]
    · obtain ⟨rfl, rfl⟩ : n = 0 ∧ i = 0 := by omega
      exact ⟨0, some, .inl step.symm, .inl position.symm, fun a ha j hj => by simpa using first _ a j (Nat.lt_succ_self _) ha hj⟩

theorem sound (h : W.Proves code d seed background base moves outputs) (n i : Nat) :
    grown code d seed background n (i - d) = outputs.getD (stateAfter base moves n i) 0 := by
  have windows := W.has_window code d seed background base moves outputs h
  obtain ⟨_, some, late, _, round, _, _, _, _, each⟩ := h
  simp only [List.mem_range, cell] at each
  induction n generalizing i with
  | zero =>
    obtain ⟨w, hw, steps, positions, states⟩ := windows 0 i
    have := (each w hw).2.1 (by unfold Alike at steps; omega)
    rw [states 0 (by omega) 0 (by omega)] at this
    refine Eq.trans ?_ this.symm
    obtain same | ⟨_, _, same⟩ := positions
    · rw [← same]
    rw [grown_outside code d seed some 0 _ (by omega), grown_outside code d seed some 0 _ (by omega)]
    exact repeated_congr background (by rw [← Int.natCast_emod, same, Int.natCast_emod]) _
  | succ n ih =>
    by_cases left : i < d
    · obtain ⟨w, hw, steps, positions, states⟩ := windows (n + 1) i
      have same : W.position w = i := by unfold Alike at positions; omega
      have := (each w hw).2.2.1 (by omega)
      rw [states 0 (by omega) 0 (by omega), same, ← backgroundAt_alike code d round steps] at this
      exact (grown_outside code d seed some _ _ (by omega)).trans this.symm
    · obtain ⟨j, rfl⟩ : ∃ j, i = j + d := ⟨i - d, by omega⟩
      obtain ⟨w, hw, _, _, states⟩ := windows n j
      rw [← states 1 (by omega) d (by omega), (each w hw).2.2.2, grown, next]
      congr 4
      refine cells_congr fun t ht => ?_
      rw [Int.zero_add, Int.toNat_natCast, states 0 (by omega) t ht, Nat.add_zero, ← ih]
      congr 1
      omega

end Nested
end Preimage
