/-! ## Polynomials in p, so that one finite check serves every p -/

namespace Preimage

/-- Its integer coefficients, the constant first. -/
structure Poly where
  coefficients : List Int

namespace Poly

def plus : List Int → List Int → List Int
  | [], g => g
  | f, [] => f
  | a :: f, b :: g => (a + b) :: plus f g

def times : List Int → List Int → List Int
  | [], _ => []
  | [a], g => g.map (a * ·)
  | a :: f, g => if a = 0 then 0 :: times f g else plus (g.map (a * ·)) (0 :: times f g)

instance : Zero Poly := ⟨⟨[]⟩⟩
instance : One Poly := ⟨⟨[1]⟩⟩
instance : Add Poly := ⟨fun f g => ⟨plus f.1 g.1⟩⟩
instance : Mul Poly := ⟨fun f g => ⟨times f.1 g.1⟩⟩

def constant (c : Int) : Poly := ⟨[c]⟩

/-- The coefficients are the digits of a number, each less half of the base. A leading 1 ends them. -/
def unpacked (bits number : Nat) : Poly :=
  ⟨(List.range (number.log2 / bits)).map fun e => Int.subNatNat (Preimage.unpacked number bits e) (2 ^ (bits - 1))⟩

def isSame : List Int → List Int → Bool
  | [], g => g.all (· = 0)
  | f, [] => f.all (· = 0)
  | a :: f, b :: g => a = b && isSame f g

/-- Equal, but for leading coefficients that are 0. -/
abbrev Same (f g : Poly) : Prop := isSame f.1 g.1

def horner (p : Rat) : List Int → Rat
  | [] => 0
  | c :: f => c + p * horner p f

end Poly

infix:50 " ≐ " => Poly.Same

def value (p : Rat) (f : Poly) : Rat := Poly.horner p f.1

section
open Poly
variable (p : Rat) {k : Nat}

theorem horner_plus (f g : List Int) : horner p (plus f g) = horner p f + horner p g := by
  fun_induction plus f g <;> simp only [horner] <;> grind

theorem horner_times (f g : List Int) : horner p (times f g) = horner p f * horner p g := by
  have scaled : ∀ (a : Int) (g : List Int), horner p (g.map (a * ·)) = a * horner p g := fun a g => by
    induction g <;> simp only [horner, List.map] <;> grind
  fun_induction times f g <;> simp only [horner_plus, horner, scaled] <;> grind

theorem Poly.Same.value {f g : Poly} (h : f ≐ g) : value p f = value p g := by
  have zero : ∀ g : List Int, g.all (· = 0) → horner p g = 0 := fun g => by
    induction g <;> simp_all [horner, Rat.add_zero]
  obtain ⟨f⟩ := f
  obtain ⟨g⟩ := g
  simp only [Same, Preimage.value] at h ⊢
  fun_induction isSame f g <;> grind [horner]

theorem value_zero : value p 0 = 0 := rfl
theorem value_constant (c : Int) : value p (constant c) = c := by simp [value, constant, horner, Rat.add_zero]
theorem value_one : value p 1 = 1 := value_constant p 1
theorem value_add (f g : Poly) : value p (f + g) = value p f + value p g := horner_plus ..
theorem value_mul (f g : Poly) : value p (f * g) = value p f * value p g := horner_times ..

theorem value_total {α : Type} (l : List α) (f : α → Poly) : value p (total l f) = total l fun a => value p (f a) := by
  induction l <;> simp_all only [total, value_zero, value_add]

theorem value_combined (cs : List Poly) (a : Nat → Poly) (n : Nat) :
    value p (combined cs a n) = combined (cs.map (value p)) (fun j => value p (a j)) n := by
  induction cs generalizing n <;> simp_all only [combined, List.map, value_zero, value_add, value_mul]

def weightOf (weights : List Poly) : List (Fin k) → Poly
  | [] => 1
  | cell :: rest => weights.getD cell.val 0 * weightOf weights rest

theorem value_weightOf (weights : List Poly) (w : List (Fin k)) :
    value p (weightOf weights w) = weight (weights.map (value p)) w := by
  induction w with
  | nil => exact value_one p
  | cons a w ih => rw [weightOf, value_mul, ih, weight]; cases h : weights[a.val]? <;> simp [h, value_zero]

/-- Take the value at `p` inside sums and products. -/
macro "push_value" at_:(Lean.Parser.Tactic.location)? : tactic =>
  `(tactic| simp only [value_zero, value_one, value_constant, value_mul, value_total, value_combined, value_weightOf,
    apply_ite (value _), List.map_append, List.map_cons, List.map_nil, List.map_map, Function.comp_def] $(at_)?)

end

/-! ### From integer weights to counts and to probabilities -/

/-- The sequence has these first terms, and from `start` on it obeys the recurrence. -/
def Follows (a : Nat → Rat) (start : Nat) (claim terms : List Rat) : Prop :=
  (List.range terms.length).map a = terms ∧ ∀ n, start ≤ n → combined claim a n = 0

theorem first_terms (p : Rat) {a : Nat → Rat} {terms : List Poly} (h : ∀ j < terms.length, a j = value p (terms.getD j 0)) :
    (List.range (terms.map (value p)).length).map a = terms.map (value p) :=
  List.ext_getElem (by simp) fun j _ hj => by simp at hj; simp [h j hj, hj]

variable {k : Nat} [NeZero k] {code d length start : Nat} {blocks : List (List (Fin k))}

theorem as_counts {claim terms : List Int} (h : Follows (probability ((List.replicate k 1).map (value 0)) code d length blocks)
      start ((claim.map .constant).map (value 0)) ((terms.map .constant).map (value 0))) :
    (List.range terms.length).map (preimages code d length blocks) = terms
    ∧ ∀ n, start ≤ n → combined claim (preimages code d length blocks) n = 0 := by
  have one : ∀ w : List (Fin k), weight (List.replicate k 1) w = 1 := fun w => by induction w <;> simp_all [weight]
  have counted : probability (List.replicate k 1) code d length blocks = fun n => (preimages code d length blocks n : Rat) := by
    funext n
    rw [probability, preimages, List.countP_eq_length_filter]
    induction List.filter _ (words k _) <;> simp [*, Rat.add_comm]
  simp only [Follows, List.map_replicate, value_one, counted, List.map_map, Function.comp_def, value_constant,
    List.length_map] at h
  refine ⟨(List.map_inj_right fun _ _ => Rat.intCast_inj.1).1 ((List.map_map ..).trans h.1), fun n late => ?_⟩
  exact Rat.intCast_eq_zero_iff.1 ((cast_combined ..).trans (h.2 n late))

/-- Coefficient `i` is multiplied by `factor * ratio ^ i`. -/
def rescaled (ratio factor : Rat) : List Rat → List Rat
  | [] => []
  | c :: cs => factor * c :: rescaled ratio (factor * ratio) cs

theorem as_probabilities {weights claim terms : List Rat} (h : Follows (probability weights code d length blocks) start claim terms)
    (π : List Rat) (sum : Rat) (nonzero : sum ≠ 0) (same : weights = π.map (sum * ·)) :
    (List.range terms.length).map (fun n => sum ^ (length + n * d) * probability π code d length blocks n) = terms
    ∧ ∀ n, start ≤ n → combined (rescaled (sum ^ d) 1 claim) (probability π code d length blocks) n = 0 := by
  have of_word : ∀ w : List (Fin k), weight weights w = sum ^ w.length * weight π w := fun w => by
    induction w with
    | nil => simp [weight]
    | cons a w ih =>
      rw [weight, weight, ih, same, List.length_cons, Rat.pow_succ]
      cases found : π[a.val]? <;> simp [found] <;> grind
  have scaled : probability weights code d length blocks = fun n => sum ^ (length + n * d) * probability π code d length blocks n := by
    funext n
    rw [probability_eq, probability_eq, ← total_mul]
    exact total_congr fun w hw => by rw [of_word, mem_words.1 hw]; grind
  rw [scaled] at h
  generalize probability π code d length blocks = P at h
  have moved : ∀ (cs : List Rat) (factor : Rat) n, sum ^ (length + n * d) * combined (rescaled (sum ^ d) factor cs) P n
      = factor * combined cs (fun n => sum ^ (length + n * d) * P n) n := fun cs => by
    induction cs with
    | nil => simp [combined, rescaled]
    | cons c cs ih =>
      intro factor n
      have later := ih (factor * sum ^ d) (n + 1)
      have : sum ^ d ≠ 0 := fun zero => nonzero (Lean.Grind.Field.of_pow_eq_zero _ _ zero)
      rw [Nat.succ_mul, ← Nat.add_assoc, Lean.Grind.Semiring.pow_add] at later
      simp only [combined, rescaled]
      grind
  refine ⟨h.1, fun n late => (Rat.mul_eq_zero.1 ((moved claim 1 n).trans ?_)).resolve_left ?_⟩
  · rw [h.2 n late, Rat.mul_zero]
  · exact fun zero => nonzero (Lean.Grind.Field.of_pow_eq_zero _ _ zero)

end Preimage

/-- Write out the lists and the polynomials of one theorem, and compare the two sides. -/
macro "spell_out" : tactic => `(tactic| (
  simp only [Preimage.combined, Preimage.rescaled, Preimage.value, Preimage.Poly.horner, List.map, List.length, List.range,
    List.range.loop, List.cons.injEq, Nat.add_assoc, Nat.reduceAdd, Nat.reduceMul, and_true, and_imp]
  intros
  and_intros <;> grind))
