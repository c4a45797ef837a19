/-! ## Why an invariant set proves a recurrence -/

namespace Preimage

/-- The set V is the language of an automaton, whose `dead` states accept nothing.

The monic recurrence with the lower coefficients `change` takes the blocks to `defects`, which are in V, and a `flux`,
once it is scaled by the `multiple` that makes them whole. The weights of a cell's states add up to `sum`.
Each word of V obeys the one with `relation`. The preimages of its short words are the patterns `short`, and those of
longer ones pass only through the states that are `seen`. Each of the `vectors` weighs the ways in which the preimages
of a word of its `owner` state can end, and `longer` gives a multiple of it, one cell later, in terms of the others. -/
structure Invariant (k : Nat) where
  (states shift vectors depth : Nat)
  (accepts dead : Nat → Bool)
  move : Nat → Nat → Nat
  (sum multiple : Int)
  change : List Int
  relation : List Poly
  (defects flux : List (Pattern k))
  short : Word k → List (Pattern k)
  seen : Nat → Nat → Nat → Bool
  owner : Nat → Nat
  vector : Nat → Nat → Nat → Poly
  longer : Nat → Nat → Int × List (Poly × Nat)
  term : Nat → Poly

namespace Invariant
variable {k : Nat} (V : Invariant k) (code d : Nat)

def run (q : Nat) (w : Word k) : Nat := w.foldl (fun q a => V.move q a.val % V.states) q

def holds (w : Word k) : Bool := V.accepts (V.run 0 w)

theorem run_append (q : Nat) (u w : Word k) : V.run q (u ++ w) = V.run (V.run q u) w := List.foldl_append

theorem run_lt {q : Nat} (h : q < V.states) (w : Word k) : V.run q w < V.states := by
  induction w generalizing q with
  | nil => exact h
  | cons a w ih => exact ih (Nat.mod_lt _ (by omega))

variable [NeZero k]

/-! ### The set is closed under preimages -/

def heads (head image : Word k) : List (Word k) :=
  (trimmed d fun x => step code d (x.reverse ++ head) = image).map List.reverse

def tails (tail image : Word k) : List (Word k) := trimmed d fun y => step code d (tail ++ y) = image

def IsClosed : Prop :=
  0 < V.states
  ∧ (∀ n ∈ List.range (3 * d), ∀ v ∈ words k n, V.holds v →
      Covers (n + d) (fun u => if step code d u = v then 1 else 0) (V.short v) ∧ ∀ p ∈ V.short v, V.holds p.word)
  ∧ (∀ w ∈ words k (d + d), ∀ image ∈ words k d, ∀ s ∈ heads code d (w.take d) image,
      V.seen (V.run 0 (s ++ w)) (V.run 0 (image ++ step code d w)) (number (w.drop d)))
  ∧ ∀ q ∈ List.range V.states, ∀ r ∈ List.range V.states, ∀ tail ∈ words k d, V.seen q r (number tail) →
      (∀ a ∈ List.finRange k, V.seen (V.run q [a]) (V.run r (step code d (tail ++ [a]))) (number ((tail ++ [a]).drop 1)))
      ∧ ∀ image ∈ words k d, V.accepts (V.run r image) → ∀ t ∈ tails code d tail image, V.accepts (V.run q t)

instance : Decidable (V.IsClosed code d) := by unfold IsClosed; infer_instance

theorem is_seen (h : V.IsClosed code d) {image s : Word k} (hi : image.length = d) (n : Nat) (w : Word k)
    (hw : w.length = d + n + d) (hs : s ∈ heads code d (w.take d) image) :
    V.seen (V.run 0 (s ++ w)) (V.run 0 (image ++ step code d w)) (number (w.drop (d + n))) := by
  obtain ⟨positive, _, first, later⟩ := h
  simp only [mem_words, List.mem_range] at first later
  induction n generalizing w with
  | zero => exact first w hw image hi s hs
  | succ n ih =>
    obtain ⟨u, last, rfl, hu, hl⟩ := split_word (a := d + n + d) (b := 1) (w := w) (by omega)
    obtain ⟨a, rfl⟩ := List.length_eq_one_iff.1 hl
    rw [List.take_append_of_le_length (by omega)] at hs
    have := (later _ (V.run_lt positive _) _ (V.run_lt positive _) _ (by simp; omega) (ih u hu hs)).1 a (by simp)
    have tail : (u ++ [a]).drop (d + (n + 1)) = (u.drop (d + n) ++ [a]).drop 1 := by
      rw [← List.drop_append_of_le_length (by omega), List.drop_drop, Nat.add_assoc]
    rwa [tail, step_right u [a] _ hu, ← List.append_assoc, ← List.append_assoc, V.run_append 0 (s ++ u),
      V.run_append 0 (image ++ _)]

theorem push_zero (h : V.IsClosed code d) {S : Int} {μ : Word k → Rat} (l : FreeLeft S μ) (r : FreeRight S μ)
    (zero : ∀ w, V.holds w → μ w = 0) (v : Word k) (inside : V.holds v) : push code d μ v = 0 := by
  by_cases short : v.length < 3 * d
  · obtain ⟨covers, kept⟩ := h.2.1 _ (List.mem_range.2 short) v (mem_words.2 rfl) inside
    have := total_covered l r covers
    simp only [apply_ite Int.cast, Rat.intCast_zero, Rat.intCast_one, if_mul, Rat.one_mul] at this
    exact this.trans (total_eq_zero fun p hp => by rw [zero _ (kept p hp), Rat.mul_zero])
  obtain ⟨n, size⟩ : ∃ n, v.length = d + (d + n + d) := ⟨v.length - 3 * d, by omega⟩
  obtain ⟨front, rest, rfl, hf, hr⟩ := split_word size
  obtain ⟨middle, back, rfl, hm, hb⟩ := split_word hr
  rw [push_left, push_right, hf, hb, hm]
  refine (push_mul (μ := μ) (c := 0) code d fun w hw image => ?_).trans (Rat.zero_mul _)
  rw [hm] at hw
  let ν (y : Word k) := total (words k d) fun x => if step code d (x ++ w.take d) = front then μ (x ++ (w ++ y)) else 0
  have free : FreeRight S ν := fun m y => by
    simp only [ν]
    rw [total_swap, ← total_mul]
    refine total_congr fun x _ => ?_
    rw [total_if]
    split
    · simpa using r m (x ++ (w ++ y))
    · simp
  have ends : ∀ t ∈ tails code d (w.drop (d + n)) back, ν t = 0 := fun t ht => by
    simp only [ν]
    rw [← total_reverse]
    have mirrored : FreeRight S fun x : Word k => μ (x.reverse ++ (w ++ t)) := fun m x => by
      rw [← l, ← total_reverse]; simp
    simpa using trimmed_zero (n := d) (p := fun x => step code d (x.reverse ++ w.take d) = front) mirrored fun s hs => by
      have seen := V.is_seen code d h hf n w hw (List.mem_map.2 ⟨s, hs, rfl⟩)
      rw [holds, ← List.append_assoc, run_append, ← image] at inside
      refine zero _ ?_
      rw [holds, ← List.append_assoc, run_append]
      exact (h.2.2.2 _ (List.mem_range.2 (V.run_lt h.1 _)) _ (List.mem_range.2 (V.run_lt h.1 _)) _
        (mem_words.2 (by simp; omega)) seen).2 back (mem_words.2 hb) inside t ht
  simpa [ν, List.take_append_of_le_length (show d ≤ w.length by omega)] using trimmed_zero free ends

/-! ### Its words obey the relation -/

variable (weights : List Poly)

def orders : List (Poly × Nat) := (V.relation ++ [1]).zipIdx

def forwards (j : Nat) (b : Fin k) (i : Nat) (e : Word k) : Poly :=
  total (List.finRange k) fun a =>
    if steps code d i (a :: e) = [b] then weightOf weights ((a :: e).drop (i * d)) * V.vector j i (number ((a :: e).take (i * d))) else 0

def Obeys : Prop :=
  (∀ q ∈ List.range V.states, V.dead q → ¬V.accepts q ∧ ∀ a ∈ List.finRange k, V.dead (V.run q [a]))
  ∧ (V.dead 0 ∨ 0 < V.vectors ∧ V.owner 0 = 0
      ∧ ∀ c ∈ V.orders, ∀ e ∈ words k (c.2 * d), V.vector 0 c.2 (number e) ≐ c.1 * weightOf weights e)
  ∧ ∀ j ∈ List.range V.vectors,
      (V.accepts (V.owner j) → total V.orders (fun c => total (words k (c.2 * d)) fun e => V.vector j c.2 (number e)) ≐ 0)
      ∧ ∀ b ∈ List.finRange k, V.dead (V.run (V.owner j) [b]) ∨ (V.longer j b.val).1 ≠ 0
        ∧ (∀ part ∈ (V.longer j b.val).2, part.2 < V.vectors ∧ V.owner part.2 = V.run (V.owner j) [b])
        ∧ ∀ c ∈ V.orders, ∀ e ∈ words k (c.2 * d), .constant (V.longer j b.val).1 * V.forwards code d weights j b c.2 e
          ≐ total (V.longer j b.val).2 fun part => part.1 * V.vector part.2 c.2 (number e)

set_option synthInstance.maxSize 1000 in
instance : Decidable (V.Obeys code d weights) := by unfold Obeys; infer_instance

variable (p : Rat)

def paired (f : Nat → Word k → Poly) (v : Word k) : Rat :=
  total V.orders fun c => total (words k (c.2 * d)) fun e =>
    value p (f c.2 e) * following code d (weight (weights.map (value p))) c.2 v e

theorem paired_cons (j : Nat) (b : Fin k) (v : Word k) :
    V.paired code d weights p (fun i e => V.vector j i (number e)) (b :: v) = V.paired code d weights p (V.forwards code d weights j b) v := by
  refine total_congr fun c _ => ?_
  let f (z : Word k) := if steps code d c.2 z = [b] then weight (weights.map (value p)) (z.drop (c.2 * d))
    * value p (V.vector j c.2 (number (z.take (c.2 * d)))) * following code d (weight (weights.map (value p))) c.2 v (z.drop 1) else 0
  refine Eq.trans ?_ (((total_snoc (c.2 * d) f).symm.trans (total_succ _ f)).trans ((total_swap ..).trans ?_))
  · refine total_congr fun e he => ?_
    rw [following, ← total_mul]
    exact total_congr fun a _ => by simp only [f, List.take_left' (mem_words.1 he), List.drop_left' (mem_words.1 he)]; grind
  · refine total_congr fun e _ => ?_
    rw [forwards, value_total, Rat.mul_comm, ← total_mul]
    exact total_congr fun a _ => by push_value; simp only [f, List.drop_succ_cons, List.drop_zero]; grind

/-- What is left of the relation on a word, from step `n` on. -/
def residual (n : Nat) (v : Word k) : Rat :=
  combined (V.relation.map (value p) ++ [1]) (weightAt code d (weights.map (value p)) · v) n

theorem obeys_at_first (positive : 0 < V.states) (h : V.Obeys code d weights) (v : Word k) (inside : V.holds v) :
    V.residual code d weights p 0 v = 0 := by
  obtain ⟨dies, first, later⟩ := h
  simp only [List.mem_range] at dies later
  have never : ∀ (w : Word k) q, q < V.states → V.dead q → ¬V.accepts (V.run q w) := fun w => by
    induction w with
    | nil => exact fun q hq hd => (dies q hq hd).1
    | cons a w ih => exact fun q hq hd => ih _ (V.run_lt hq [a]) ((dies q hq hd).2 a (by simp))
  have zero : ∀ (w : Word k) j, j < V.vectors → V.accepts (V.run (V.owner j) w) →
      V.paired code d weights p (fun i e => V.vector j i (number e)) w = 0 := fun w => by
    induction w with
    | nil => exact fun j hj accepted => by simpa [paired, following, value_total, value_zero] using ((later j hj).1 accepted).value p
    | cons b w ih =>
      intro j hj accepted
      obtain dead | ⟨scale, parts, spans⟩ := (later j hj).2 b (by simp)
      · exact absurd accepted (never w _ (Nat.mod_lt _ positive) dead)
      rw [paired_cons]
      refine (Rat.mul_eq_zero.1 ?_).resolve_left (mt Rat.intCast_eq_zero_iff.1 scale)
      have each := total_eq_zero (l := (V.longer j b.val).2)
        (f := fun part => value p part.1 * V.paired code d weights p (fun i e => V.vector part.2 i (number e)) w) fun part hp => by
          rw [ih _ (parts part hp).1 (by rw [(parts part hp).2]; exact accepted), Rat.mul_zero]
      rw [← each]
      simp only [paired, ← total_mul]
      rw [total_swap (V.longer j b.val).2]
      refine total_congr fun c hc => ?_
      rw [total_swap]
      refine total_congr fun e he => ?_
      have spanned := (spans c hc e he).value p
      push_value at spanned
      rw [← Rat.mul_assoc, spanned, Rat.mul_comm, ← total_mul]
      exact total_congr fun _ _ => by grind
  obtain dead | ⟨some, owned, starts⟩ := first
  · exact absurd inside (never v 0 positive dead)
  rw [residual, show V.relation.map (value p) ++ [1] = (V.relation ++ [1]).map (value p) by push_value,
    combined_eq_total, List.zipIdx_map, total_map, ← zero v 0 some (by rw [owned]; exact inside)]
  refine total_congr fun c hc => ?_
  rw [weightAt_eq, ← total_mul]
  exact total_congr fun e he => by simp only [(starts c hc e he).value p, value_mul, value_weightOf, Prod.map, id, Rat.mul_assoc]

theorem obeys_always (closed : V.IsClosed code d) (h : V.Obeys code d weights)
    (sum : total (List.finRange k) (fun a => weight (weights.map (value p)) [a]) = V.sum) (n : Nat) :
    ∀ v, V.holds v → V.residual code d weights p n v = 0 := by
  induction n with
  | zero => exact V.obeys_at_first code d weights p closed.1 h
  | succ n ih =>
    intro v inside
    rw [← V.push_zero code d closed (S := V.sum) (μ := V.residual code d weights p n) ?_ ?_ ih v inside] <;> unfold residual
    · rw [Nat.add_comm, ← combined_shift, combined_eq_total]
      simp only [combined_eq_total, ← push_total, Nat.add_comm 1, weightAt]
      exact total_congr fun c _ => (push_mul code d fun _ _ _ => rfl).symm
    · exact fun m w => by simp only [total_combined, (weightAt_free code d _ sum _).1 m w, combined_mul]
    · exact fun m w => by simp only [total_combined, (weightAt_free code d _ sum _).2 m w, combined_mul]

/-! ### So do the defects, and the blocks obey a recurrence -/

variable (length : Nat) (blocks : List (Word k))

def size : Nat := length + V.change.length * d

def scale : Int := V.multiple * V.sum ^ (V.change.length * d)

def patterns : List (Pattern k) := V.defects ++ V.flux.flatMap fun p => [p, ⟨-p.times, p.place + 1, p.word⟩]

def excess (u : Word k) : Int :=
  combined (V.change ++ [1]) (fun i => V.multiple * V.sum ^ (i * d) *
    if steps code d i ((u.drop (min V.shift ((V.change.length - i) * d))).take (length + i * d)) ∈ blocks then 1 else 0) 0

theorem probability_later (π : List Rat) (i n : Nat) : probability π code d length blocks (n + i)
    = total (words k (length + i * d)) fun w => (if steps code d i w ∈ blocks then 1 else 0) * weightAt code d π n w := by
  rw [total_steps code d π fun v => if v ∈ blocks then 1 else 0, probability_eq]
  simpa [weightAt] using total_steps code d π (fun v => if v ∈ blocks then 1 else 0) length (n + i) 0

theorem change_eq {π : List Rat} (sum : total (List.finRange k) (fun a => weight π [a]) = V.sum)
    (h : Covers (V.size d length) (V.excess code d length blocks) V.patterns) (n : Nat) :
    V.scale d * combined (V.change.map Int.cast ++ [1]) (probability π code d length blocks) n
      = worth Int.cast V.sum (V.size d length) V.defects (weightAt code d π n) := by
  obtain ⟨l, r⟩ := weightAt_free code d π sum n
  have cancels : worth Int.cast V.sum (V.size d length) V.patterns (weightAt code d π n)
      = worth Int.cast V.sum (V.size d length) V.defects (weightAt code d π n) := by
    rw [worth, patterns, total_append, total_flatMap, total_eq_zero (l := V.flux) fun p _ => by
      simp only [total, Rat.intCast_mul, Rat.intCast_neg]; grind]
    exact Rat.add_zero _
  rw [← cancels, ← total_covered l r h]
  simp only [excess, cast_combined, Rat.mul_comm _ (weightAt code d π n _), ← combined_mul, total_combined, List.map_append,
    List.map_cons, List.map_nil, Rat.intCast_one]
  rw [← Nat.add_zero n, ← combined_shift]
  refine combined_congr _ _ fun i _ hi => ?_
  obtain ⟨rest, whole⟩ : ∃ rest, V.change.length = i + rest := ⟨V.change.length - i, by simp at hi; omega⟩
  have window := total_window l r (fun w => if steps code d i w ∈ blocks then 1 else 0) (size := V.size d length)
    (place := min V.shift ((V.change.length - i) * d)) (n := length + i * d) (by simp [size, whole, Nat.add_mul]; omega)
  rw [← probability_later, show V.size d length - (length + i * d) = rest * d by simp [size, whole, Nat.add_mul]; omega] at window
  rw [scale, congrArg (· * d) whole, Nat.add_mul, Int.pow_add, ← Int.mul_assoc, Rat.intCast_mul, Rat.intCast_pow, Rat.mul_assoc,
    ← window, ← total_mul]
  exact total_congr fun u _ => by simp only [Rat.intCast_mul, apply_ite Int.cast, Rat.intCast_zero, Rat.intCast_one]; grind

def changed (n : Nat) : Poly := combined (V.change.map .constant ++ [1]) V.term n

/-- All that must be checked. Each part is finite. -/
def Proves (weights : List Poly) (start : Nat) (claim terms : List Poly) : Prop :=
  V.IsClosed code d ∧ V.Obeys code d weights
  ∧ total (List.finRange k) (fun a => weightOf weights [a]) ≐ .constant V.sum ∧ V.scale d ≠ 0
  ∧ Covers (V.size d length) (V.excess code d length blocks) V.patterns ∧ (∀ p ∈ V.defects, V.holds p.word)
  -- The first terms are weighed, their changes come from the defects, and the later ones obey the relation.
  ∧ (∀ n ∈ List.range V.change.length,
      total (words k (length + n * d)) (fun w => (if steps code d n w ∈ blocks then 1 else 0) * weightOf weights w) ≐ V.term n)
  ∧ (∀ n ∈ List.range V.relation.length, .constant (V.scale d) * V.changed n ≐ worth .constant V.sum (V.size d length) V.defects
      fun v => total (words k (n * d)) fun e => following code d (weightOf weights) n v e * weightOf weights e)
  ∧ (∀ n ∈ List.range V.depth, combined (V.relation ++ [1]) V.changed n ≐ 0)
  -- The claim holds for as many n as the two orders add up to, and the first terms are right.
  ∧ start + claim.length + V.change.length + V.relation.length ≤ V.depth ∧ terms.length ≤ V.depth
  ∧ (∀ j ∈ List.range (V.change.length + V.relation.length), combined claim V.term (start + j) ≐ 0)
  ∧ ∀ j ∈ List.range terms.length, V.term j ≐ terms.getD j 0

set_option synthInstance.maxSize 1000 in
instance (start : Nat) (claim terms : List Poly) : Decidable (V.Proves code d length blocks weights start claim terms) := by
  unfold Proves; infer_instance

theorem sound {start : Nat} {claim terms : List Poly} (h : V.Proves code d length blocks weights start claim terms) (p : Rat) :
    Follows (probability (weights.map (value p)) code d length blocks) start (claim.map (value p)) (terms.map (value p)) := by
  obtain ⟨closed, obeys, sum, nonzero, covers, inside, counted, from_defects, extended, deep, _, holds, stated⟩ := h
  simp only [List.mem_range] at counted from_defects extended holds stated
  replace sum := sum.value p
  replace counted := fun n hn => (counted n hn).value p
  replace from_defects := fun n hn => (from_defects n hn).value p
  replace extended := fun n hn => (extended n hn).value p
  simp only [changed, worth] at from_defects
  unfold changed at extended
  push_value at sum counted from_defects extended
  simp only [← probability_eq, value_following, Rat.mul_comm _ (weight _ _), ← weightAt_eq] at counted from_defects
  replace nonzero := mt Rat.intCast_eq_zero_iff.1 nonzero
  have changes := V.change_eq code d length blocks sum covers
  replace counted : ∀ n < (V.change.map (Int.cast (R := Rat))).length,
      probability (weights.map (value p)) code d length blocks n = value p (V.term n) := fun n hn => by
    rw [probability_eq, ← counted n (by simpa using hn)]
    exact total_congr fun _ _ => Rat.mul_comm ..
  generalize probability (weights.map (value p)) code d length blocks = a at *
  have known : ∀ n, combined (V.relation.map (value p) ++ [1]) (combined (V.change.map Int.cast ++ [1]) a) n = 0 := fun n => by
    refine (Rat.mul_eq_zero.1 ?_).resolve_left nonzero
    simp only [← combined_mul _ _ (combined _ a), changes, worth, ← total_combined, combined_mul]
    exact total_eq_zero fun _ hp => Rat.mul_eq_zero.2 (.inr (V.obeys_always code d weights p closed obeys sum n _ (inside _ hp)))
  have early : ∀ j < V.depth, a j = value p (V.term j) := agree _ counted <| agree (V.relation.map (value p))
    (fun n hn => by
      have := (changes n).trans (from_defects n (by simpa using hn)).symm
      grind)
    fun n hn => (known n).trans (extended n hn).symm
  have first : ∀ j < V.change.length + V.relation.length, combined (claim.map (value p)) a (start + j) = 0 := fun j hj => by
    rw [combined_congr _ _ fun i _ hi => early i (by rw [List.length_map] at hi; omega), ← value_combined]
    exact (holds j hj).value p
  refine ⟨first_terms p fun j hj => (early j (by omega)).trans ((stated j hj).value p), ?_⟩
  refine stays_zero (V.change.map Int.cast) _ start (stays_zero (V.relation.map (value p)) _ start (fun n _ => ?_) fun j hj => ?_)
    fun j hj => first j (by rw [List.length_map] at hj; omega)
  · rw [funext (combined_swap _ (claim.map (value p)) a), combined_swap, funext known, combined_zero]
  · refine (combined_congr _ _ fun i low high => ?_).trans (combined_zero _ _)
    simp only [List.length_append, List.length_singleton, List.length_map] at high hj
    rw [← first (i - start) (by omega), show start + (i - start) = i by omega]

end Invariant
end Preimage
