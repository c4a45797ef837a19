/-! ## Why a folded automaton proves a recurrence -/

namespace Preimage

/-- What is kept of a word: the states after it and after its image, and its `d` cells at each end. -/
structure Node (k : Nat) where
  state : Nat
  image : Nat
  head : List (Fin k)
  tail : List (Fin k)
  deriving DecidableEq

/-- An automaton reads a word as long as the blocks, and then letters of `left` cells before it and `right` after.

`ways j q` weighs the accepted ways to go on from state `q` by `j` letters, for `j` up to `depth`. They obey the monic
recurrence that has the lower coefficients `known`. The `nodes` are numbered, and hold all that words reach. -/
structure Folded (k : Nat) where
  (left right states depth nodes : Nat)
  (first entry : Nat → Nat)
  (move next : Nat → Nat → Nat)
  accepts : Nat → Bool
  ways : Nat → Nat → Poly
  known : List Poly
  node : Nat → Node k

namespace Folded
variable {k : Nat} (A : Folded k) (code length : Nat)

def lead : Nat := A.left + A.right

def moved (q : Nat) (u v : List (Fin k)) : Nat := A.move q (number (u ++ v)) % A.states

def state : Nat → List (Fin k) → Nat
  | 0, w => A.first (number w) % A.states
  | n + 1, w =>
    A.moved (state n ((w.drop A.left).take (length + n * A.lead))) (w.take A.left)
      ((w.drop A.left).drop (length + n * A.lead))

/-- The weighted sum of `g` over the states after all words with `n` letters. -/
def mass {R : Type} [Zero R] [Add R] [Mul R] (weigh : List (Fin k) → R) (n : Nat) (g : Nat → R) : R :=
  total (words k (length + n * A.lead)) fun w => weigh w * g (A.state length n w)

def earlier {R : Type} [Zero R] [Add R] [Mul R] (weigh : List (Fin k) → R) (g : Nat → R) (q : Nat) : R :=
  total (words k A.left) fun u => total (words k A.right) fun v => weigh (u ++ v) * g (A.moved q u v)

def term (weights : List Poly) (j : Nat) : Poly := A.mass length (weightOf weights) 0 (A.ways j)

theorem state_lt (h : 0 < A.states) (n : Nat) (w : List (Fin k)) : A.state length n w < A.states := by
  cases n <;> exact Nat.mod_lt _ h

theorem state_succ {n : Nat} {u w : List (Fin k)} (v : List (Fin k)) (hu : u.length = A.left)
    (hw : w.length = length + n * A.lead) :
    A.state length (n + 1) (u ++ (w ++ v)) = A.moved (A.state length n w) u v := by
  simp only [state, List.drop_left' hu, List.take_left' hu, List.drop_left' hw, List.take_left' hw]

theorem size_succ (n : Nat) : length + (n + 1) * A.lead = A.left + (length + n * A.lead + A.right) := by
  rw [Nat.succ_mul, lead]; omega

theorem mass_succ (π : List Rat) (n : Nat) (g : Nat → Rat) :
    A.mass length (weight π) (n + 1) g = A.mass length (weight π) n (A.earlier (weight π) g) := by
  simp only [mass, earlier, ← total_mul]
  rw [size_succ, total_words, total_congr fun u _ => total_words _ A.right _, total_swap]
  exact total_congr fun w hw => total_congr fun u hu => total_congr fun v _ => by
    simp only [A.state_succ length v (mem_words.1 hu) (mem_words.1 hw), weight_append]; grind

variable [NeZero k]

def nodeOf (n : Nat) (w : List (Fin k)) : Node k :=
  ⟨A.state length (n + 1) w, A.state length n (step code A.lead w), w.take A.lead, w.drop (length + n * A.lead)⟩

def wrapped (x : Node k) (u v : List (Fin k)) : Node k :=
  ⟨A.moved x.state u v, A.moved x.image (step code A.lead (u ++ x.head)) (step code A.lead (x.tail ++ v)),
    (u ++ x.head).take A.lead, (x.tail ++ v).drop A.right⟩

theorem nodeOf_succ {n : Nat} {u w v : List (Fin k)} (hu : u.length = A.left)
    (hw : w.length = length + (n + 1) * A.lead) :
    A.nodeOf code length (n + 1) (u ++ (w ++ v)) = A.wrapped code (A.nodeOf code length n w) u v := by
  have long : w.length = length + n * A.lead + A.lead := by rw [hw, Nat.succ_mul]; omega
  have head : (w ++ v).take A.lead = w.take A.lead := List.take_append_of_le_length (by omega)
  simp only [nodeOf, wrapped, Node.mk.injEq]
  refine ⟨A.state_succ length v hu hw, ?_, ?_, ?_⟩
  · rw [step_left _ _ (by simp; omega), head, step_right w v _ long]
    exact A.state_succ length _ (by rw [length_step]; simp; omega) (by rw [length_step]; omega)
  · rw [← head]; simp [List.take_append (l₁ := u), List.take_take]
  · rw [size_succ, ← List.drop_drop, List.drop_left' hu, ← List.drop_drop, List.drop_append_of_le_length (by omega)]

/-- All that must be checked. Each part is finite. -/
def Proves (d length : Nat) (blocks : List (List (Fin k))) (weights : List Poly) (start : Nat) (claim terms : List Poly) : Prop :=
  A.lead = d ∧ 0 < A.states
  -- Of the words as long as the blocks, it accepts just those.
  ∧ (∀ w ∈ words k length, A.accepts (A.state length 0 w) ↔ w ∈ blocks)
  -- The nodes hold every word with one letter, and every way to add a letter. None tells a word from its image.
  ∧ (∀ w ∈ words k (length + 1 * A.lead), A.entry (number w) < A.nodes ∧ A.node (A.entry (number w)) = A.nodeOf code length 0 w)
  ∧ (∀ i ∈ List.range A.nodes, A.accepts (A.node i).state = A.accepts (A.node i).image
      ∧ ∀ u ∈ words k A.left, ∀ v ∈ words k A.right,
        A.next i (number (u ++ v)) < A.nodes ∧ A.node (A.next i (number (u ++ v))) = A.wrapped code (A.node i) u v)
  -- The ways are weighed rightly, and obey the known recurrence.
  ∧ (∀ q ∈ List.range A.states, A.ways 0 q ≐ (if A.accepts q then 1 else 0) ∧ combined (A.known ++ [1]) (A.ways · q) 0 ≐ 0
      ∧ ∀ j ∈ List.range A.depth, A.earlier (weightOf weights) (A.ways j) q ≐ A.ways (j + 1) q)
  -- The claim holds for as many n as that recurrence's order, and the first terms are right.
  ∧ start + claim.length + A.known.length ≤ A.depth + 2 ∧ A.known.length ≤ A.depth ∧ terms.length ≤ A.depth + 1
  ∧ (∀ j ∈ List.range A.known.length, combined claim (A.term length weights) (start + j) ≐ 0)
  ∧ ∀ j ∈ List.range terms.length, A.term length weights j ≐ terms.getD j 0

set_option synthInstance.maxSize 1000 in
instance (d : Nat) (blocks : List (List (Fin k))) (weights : List Poly) (start : Nat) (claim terms : List Poly) :
    Decidable (A.Proves code d length blocks weights start claim terms) := by
  unfold Proves; infer_instance

theorem sound {d : Nat} {blocks : List (List (Fin k))} {weights : List Poly} {start : Nat} {claim terms : List Poly}
    (h : A.Proves code d length blocks weights start claim terms) (p : Rat) :
    Follows (probability (weights.map (value p)) code d length blocks) start (claim.map (value p)) (terms.map (value p)) := by
  obtain ⟨rfl, positive, accepts, entered, closed, counted, deep, _, _, holds, stated⟩ := h
  simp only [List.mem_range, mem_words] at accepts entered closed counted holds stated
  have reached : ∀ n w, w.length = length + (n + 1) * A.lead → ∃ i < A.nodes, A.node i = A.nodeOf code length n w := by
    intro n
    induction n with
    | zero => exact fun w hw => ⟨_, entered w hw⟩
    | succ n ih =>
      intro whole hl
      obtain ⟨u, rest, rfl, hu, hr⟩ := split_word (hl.trans (A.size_succ length _))
      obtain ⟨w, v, rfl, hw, hv⟩ := split_word hr
      obtain ⟨i, hi, same⟩ := ih w hw
      rw [A.nodeOf_succ code length hu hw, ← same]
      exact ⟨_, (closed i hi).2 u hu v hv⟩
  have exact : ∀ n w, w.length = length + n * A.lead →
      (A.accepts (A.state length n w) ↔ steps code A.lead n w ∈ blocks) := by
    intro n
    induction n with
    | zero => exact fun w hw => accepts w (by omega)
    | succ n ih =>
      intro w hw
      obtain ⟨i, hi, same⟩ := reached n w hw
      have agrees := (closed i hi).1
      rw [same] at agrees
      exact (Bool.eq_iff_iff.1 agrees).trans (ih _ (by rw [length_step, hw, Nat.succ_mul]; omega))
  have counted := fun n w => counted _ (A.state_lt length positive n w)
  generalize hP : probability (weights.map (value p)) code A.lead length blocks = P
  have shifted : ∀ j ≤ A.depth, ∀ n, P (n + j) = A.mass length (weight (weights.map (value p))) n fun q => value p (A.ways j q) := by
    intro j
    induction j with
    | zero =>
      intro _ n
      rw [← hP, probability_eq]
      refine total_congr fun w hw => ?_
      simp only [(counted n w).1.value p, exact n w (mem_words.1 hw)]
      push_value
      exact Rat.mul_comm ..
    | succ j ih =>
      intro hj n
      rw [show n + (j + 1) = n + 1 + j by omega, ih (by omega), mass_succ]
      refine total_congr fun w _ => ?_
      simp only [← ((counted n w).2.2 j hj).value p, earlier]
      push_value
  have early : ∀ j ≤ A.depth, P j = value p (A.term length weights j) := fun j hj => by
    rw [← Nat.zero_add j, shifted j hj 0, Nat.zero_add, term, mass, mass]
    push_value
  have mixed : ∀ (cs : List Rat) n j, j + cs.length ≤ A.depth + 1 → combined cs P (n + j)
      = A.mass length (weight (weights.map (value p))) n fun q => combined cs (fun j => value p (A.ways j q)) j := by
    intro cs n
    induction cs with
    | nil => simp [mass, combined, total_zero]
    | cons c cs ih =>
      intro j hj
      rw [List.length_cons] at hj
      simp only [combined, Nat.add_assoc n, ih (j + 1) (by omega), shifted j (by omega), mass, ← total_add, ← total_mul]
      exact total_congr fun _ _ => by grind
  have obeys : ∀ n, combined (A.known.map (value p) ++ [1]) P n = 0 := fun n =>
    (mixed _ n 0 (by simpa)).trans <| (total_congr fun w _ => by
      have zero := (counted n w).2.1.value p
      push_value at zero
      simp only [zero, Rat.mul_zero]).trans (total_zero _)
  refine ⟨first_terms p fun j hj => (early j (by omega)).trans ((stated j hj).value p), ?_⟩
  refine stays_zero (A.known.map (value p)) _ start (fun n _ => ?_) fun j hj => ?_
  · rw [combined_swap, funext obeys, combined_zero]
  · rw [List.length_map] at hj
    rw [combined_congr _ _ fun i _ hi => early i (by rw [List.length_map] at hi; omega), ← value_combined]
    exact (holds j hj).value p

end Folded
end Preimage
