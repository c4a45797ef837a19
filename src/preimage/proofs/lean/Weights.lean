/-! ## The weights of words after some steps -/

namespace Preimage

/-! ### More sums and recurrences -/

theorem total_eq_zero {α : Type} {l : List α} {f : α → Rat} (h : ∀ a ∈ l, f a = 0) : total l f = 0 :=
  (total_congr h).trans (total_zero l)

theorem if_mul (p : Prop) [Decidable p] (a b : Rat) : (if p then a else 0) * b = if p then a * b else 0 := by
  split <;> simp

theorem append_eq {α : Type} {a b c e : List α} (h : a.length = c.length) : a ++ b = c ++ e ↔ a = c ∧ b = e :=
  ⟨fun same => List.append_inj same h, fun ⟨first, rest⟩ => by rw [first, rest]⟩

theorem total_if {α : Type} (l : List α) (p : Prop) [Decidable p] (f : α → Rat) :
    total l (fun a => if p then f a else 0) = if p then total l f else 0 := by
  split <;> simp [total_zero]

theorem total_one {α : Type} [DecidableEq α] {l : List α} (once : l.Nodup) {a : α} (h : a ∈ l) (f : α → Rat) :
    total l (fun b => if a = b then f b else 0) = f a := by
  induction l with
  | nil => simp at h
  | cons b l ih =>
    rw [List.nodup_cons] at once
    by_cases same : a = b
    · rw [total, total_eq_zero fun c hc => if_neg (by grind)]; simp [same, Rat.add_zero]
    · simp [total, same, Rat.zero_add, ih once.2 (by grind)]

theorem total_combined {α : Type} (l : List α) (cs : List Rat) (f : α → Nat → Rat) (n : Nat) :
    total l (fun a => combined cs (f a) n) = combined cs (fun j => total l (f · j)) n := by
  induction cs generalizing n <;> simp_all [combined, total_zero, total_add, total_mul]

theorem combined_mul (cs : List Rat) (c : Rat) (a : Nat → Rat) (n : Nat) :
    combined cs (fun j => c * a j) n = c * combined cs a n := by
  induction cs generalizing n with
  | nil => simp [combined]
  | cons e cs ih => simp only [combined, ih]; grind

theorem combined_shift (cs : List Rat) (a : Nat → Rat) (n m : Nat) :
    combined cs (fun j => a (n + j)) m = combined cs a (n + m) := by
  induction cs generalizing m <;> simp_all [combined, Nat.add_assoc]

theorem combined_eq_total (cs : List Rat) (a : Nat → Rat) (n : Nat) :
    combined cs a n = total (cs.zipIdx n) fun c => c.1 * a c.2 := by
  induction cs generalizing n <;> simp_all [combined, total]

/-- A monic recurrence and its first terms determine the later ones. -/
theorem agree (cs : List Rat) {a b : Nat → Rat} {depth : Nat} (first : ∀ j < cs.length, a j = b j)
    (later : ∀ n < depth, combined (cs ++ [1]) a n = combined (cs ++ [1]) b n) (j : Nat) : j < depth → a j = b j := by
  induction j using Nat.strongRecOn with
  | ind j ih =>
    intro h
    by_cases early : j < cs.length
    · exact first j early
    · have := later (j - cs.length) (by omega)
      rw [combined_monic, combined_monic, combined_congr (b := b) _ _ fun i _ _ => ih i (by omega) (by omega),
        show j - cs.length + cs.length = j by omega] at this
      grind

/-! ### Weights of words that are shift-invariant -/

section
variable {k : Nat} {S : Int}

abbrev Word (k : Nat) := List (Fin k)

theorem total_succ (n : Nat) (f : Word k → Rat) :
    total (words k (n + 1)) f = total (List.finRange k) fun a => total (words k n) fun w => f (a :: w) := by
  simp [words, total_flatMap, total_map]

theorem total_snoc (n : Nat) (f : Word k → Rat) :
    total (words k (n + 1)) f = total (words k n) fun w => total (List.finRange k) fun a => f (w ++ [a]) := by
  rw [total_words]; simp [words, total_flatMap, total, Rat.add_zero]

theorem total_reverse (n : Nat) (f : Word k → Rat) : total (words k n) (fun w => f w.reverse) = total (words k n) f := by
  induction n generalizing f with
  | zero => rfl
  | succ n ih => rw [total_succ, total_snoc, total_swap, ← ih fun w => total _ fun a => f (w ++ [a])]; simp

theorem total_word {n : Nat} {w : Word k} (h : w.length = n) (f : Word k → Rat) :
    total (words k n) (fun v => if w = v then f v else 0) = f w := by
  subst h
  induction w generalizing f with
  | nil => simp [words, total, Rat.add_zero]
  | cons a w ih =>
    rw [List.length_cons, total_succ, ← total_one (List.nodup_finRange k) (List.mem_finRange a) fun b => f (b :: w)]
    refine total_congr fun b _ => ?_
    by_cases same : a = b <;> simp [same, total_zero, ih fun v => f (b :: v)]

/-- One more cell, summed over its states, multiplies a weight by `S`. -/
def FreeRight (S : Int) (μ : Word k → Rat) : Prop := ∀ n w, total (words k n) (fun y => μ (w ++ y)) = (S : Rat) ^ n * μ w
def FreeLeft (S : Int) (μ : Word k → Rat) : Prop := ∀ n w, total (words k n) (fun x => μ (x ++ w)) = (S : Rat) ^ n * μ w

theorem total_window {μ : Word k → Rat} (l : FreeLeft S μ) (r : FreeRight S μ) (f : Word k → Rat) {size place n : Nat}
    (h : place + n ≤ size) : total (words k size) (fun u => f ((u.drop place).take n) * μ u)
      = (S : Rat) ^ (size - n) * total (words k n) fun w => f w * μ w := by
  obtain ⟨rest, rfl⟩ : ∃ rest, size = place + (n + rest) := ⟨size - place - n, by omega⟩
  rw [total_words, total_swap, total_words, ← total_mul]
  refine total_congr fun w hw => ?_
  rw [total_congr (g := fun y => f w * (S : Rat) ^ place * μ (w ++ y)) fun y _ => ?_, total_mul, r,
    show place + (n + rest) - n = place + rest by omega, Lean.Grind.Semiring.pow_add]
  · grind
  · rw [Rat.mul_assoc, ← l, ← total_mul]
    exact total_congr fun x hx => by rw [List.drop_left' (mem_words.1 hx), List.take_left' (mem_words.1 hw)]

/-- A word at a place, with the cells around it free, and a multiple of it. -/
structure Pattern (k : Nat) where
  (times : Int) (place : Nat) (word : Word k)

/-- The function on words of this size is the sum of the patterns. -/
def Covers (size : Nat) (f : Word k → Int) (ps : List (Pattern k)) : Prop :=
  (∀ p ∈ ps, p.place + p.word.length ≤ size)
  ∧ ∀ u ∈ words k size, f u = total ps fun p => if p.word = (u.drop p.place).take p.word.length then p.times else 0

instance (size : Nat) (f : Word k → Int) (ps : List (Pattern k)) : Decidable (Covers size f ps) := by
  unfold Covers; infer_instance

def worth {R : Type} [Zero R] [Add R] [Mul R] (cast : Int → R) (S : Int) (size : Nat) (ps : List (Pattern k)) (μ : Word k → R) : R :=
  total ps fun p => cast (S ^ (size - p.word.length) * p.times) * μ p.word

theorem total_covered {μ : Word k → Rat} {f : Word k → Int} (l : FreeLeft S μ) (r : FreeRight S μ) {size : Nat} {ps : List (Pattern k)}
    (h : Covers size f ps) : total (words k size) (fun u => f u * μ u) = worth Int.cast S size ps μ := by
  rw [total_congr fun u hu => by rw [h.2 u hu, cast_total, Rat.mul_comm, ← total_mul], total_swap]
  refine total_congr fun p hp => ?_
  rw [Rat.intCast_mul, Rat.intCast_pow, Rat.mul_assoc, ← total_word (w := p.word) rfl fun w => p.times * μ w]
  simpa only [Rat.mul_comm (μ _), apply_ite Int.cast, Rat.intCast_zero, if_mul]
    using total_window l r (fun w => if p.word = w then p.times else 0) (h.1 p hp)

/-- The words of a set, with each last cell that does not matter dropped. -/
def trimmed : Nat → (Word k → Bool) → List (Word k)
  | 0, p => if p [] then [[]] else []
  | n + 1, p =>
    if (words k (n + 1)).all p then [[]]
    else (List.finRange k).flatMap fun a => (trimmed n fun w => p (a :: w)).map (a :: ·)

theorem trimmed_zero {μ : Word k → Rat} (r : FreeRight S μ) {n : Nat} {p : Word k → Bool}
    (h : ∀ w ∈ trimmed n p, μ w = 0) : total (words k n) (fun w => if p w then μ w else 0) = 0 := by
  induction n generalizing μ p with
  | zero => by_cases holds : p [] <;> simp_all [trimmed, words, total, Rat.add_zero]
  | succ n ih =>
    rw [trimmed] at h
    split at h
    next all =>
      rw [total_congr fun w hw => if_pos (List.all_eq_true.1 all w hw)]
      simpa [h [] (by simp)] using r (n + 1) []
    next =>
      rw [total_succ]
      exact total_eq_zero fun a _ => ih (μ := fun w => μ (a :: w)) (fun m w => r m (a :: w)) fun w hw =>
        h _ (List.mem_flatMap.2 ⟨a, List.mem_finRange a, List.mem_map.2 ⟨w, hw, rfl⟩⟩)

/-! ### The weights after some steps -/

variable [NeZero k] (code d : Nat) (π : List Rat)

def push (μ : Word k → Rat) (v : Word k) : Rat :=
  total (words k (v.length + d)) fun u => if step code d u = v then μ u else 0

/-- The weight of the `n`-step preimages of a word. -/
def weightAt : Nat → Word k → Rat
  | 0 => weight π
  | n + 1 => push code d (weightAt n)

theorem total_push (μ f : Word k → Rat) (n : Nat) :
    total (words k (n + d)) (fun u => f (step code d u) * μ u) = total (words k n) fun v => f v * push code d μ v := by
  rw [total_congr (l := words k n) fun v hv => by rw [push, mem_words.1 hv, ← total_mul], total_swap]
  refine total_congr fun u hu => ?_
  rw [← total_word (w := step code d u) (n := n) (by rw [length_step, mem_words.1 hu]; omega) fun v => f v * μ u]
  exact total_congr fun v _ => by split <;> simp

theorem total_steps (f : Word k → Rat) (size i n : Nat) :
    total (words k (size + i * d)) (fun w => f (steps code d i w) * weightAt code d π n w)
      = total (words k size) fun v => f v * weightAt code d π (n + i) v := by
  induction i generalizing n with
  | zero => simp [steps]
  | succ i ih =>
    rw [Nat.succ_mul, ← Nat.add_assoc, show n + (i + 1) = n + 1 + i by omega, ← ih]
    exact total_push code d _ (fun v => f (steps code d i v)) _

theorem push_total {α : Type} (l : List α) (μ : α → Word k → Rat) (v : Word k) :
    total l (fun a => push code d (μ a) v) = push code d (fun u => total l (μ · u)) v := by
  simp only [push, total_swap l, total_if]

theorem push_mul {μ ν : Word k → Rat} {c : Rat} {v : Word k}
    (h : ∀ u, u.length = v.length + d → step code d u = v → ν u = c * μ u) : push code d ν v = c * push code d μ v := by
  rw [push, push, ← total_mul]
  exact total_congr fun u hu => by split <;> simp_all [mem_words]

theorem push_left (μ : Word k → Rat) (x w : Word k) : push code d μ (x ++ w) = push code d
    (fun u => total (words k x.length) fun z => if step code d (z ++ u.take d) = x then μ (z ++ u) else 0) w := by
  rw [push, push, List.length_append, Nat.add_assoc, total_words, total_swap]
  refine total_congr fun u hu => (total_congr fun z hz => ?_).trans (total_if ..)
  rw [mem_words] at hu hz
  have size : (step code d (z ++ u.take d)).length = x.length := by rw [length_step]; simp; omega
  simp only [step_left z u (show d ≤ u.length by omega), append_eq size]
  grind

theorem push_right (μ : Word k → Rat) (w y : Word k) : push code d μ (w ++ y) = push code d
    (fun u => total (words k y.length) fun z => if step code d (u.drop w.length ++ z) = y then μ (u ++ z) else 0) w := by
  rw [push, push, List.length_append, Nat.add_right_comm, total_words]
  refine total_congr fun u hu => (total_congr fun z hz => ?_).trans (total_if ..)
  rw [mem_words] at hu hz
  have size : (step code d u).length = w.length := by rw [length_step]; omega
  simp only [step_right u z _ hu, append_eq size]
  grind

theorem weightAt_free (sum : total (List.finRange k) (fun a => weight π [a]) = S) (n : Nat) :
    FreeLeft S (weightAt (k := k) code d π n) ∧ FreeRight S (weightAt (k := k) code d π n) := by
  induction n with
  | zero =>
    have all : ∀ m, total (words k m) (weight π) = (S : Rat) ^ m := fun m => by
      induction m with
      | zero => simp [words, total, weight, Rat.add_zero]
      | succ m ih => rw [total_snoc, Rat.pow_succ, ← ih, Rat.mul_comm, ← total_mul]; simp only [weight_append, total_mul, sum, Rat.mul_comm]
    constructor <;> intro m w <;> simp only [weightAt, weight_append, ← all, Rat.mul_comm _ (weight π w), total_mul]
  | succ n ih =>
    constructor <;> intro m w <;> simp only [weightAt]
    · rw [total_congr fun x hx => by rw [push_left, mem_words.1 hx], push_total]
      refine push_mul code d fun u hu _ => ?_
      rw [total_swap, ← ih.1]
      exact total_congr fun z hz => total_word (by rw [length_step]; simp [mem_words.1 hz]; omega) fun _ => _
    · rw [total_congr fun y hy => by rw [push_right, mem_words.1 hy], push_total]
      refine push_mul code d fun u hu _ => ?_
      rw [total_swap, ← ih.2]
      exact total_congr fun z hz => total_word (by rw [length_step]; simp [mem_words.1 hz]; omega) fun _ => _

theorem length_steps (n : Nat) (w : Word k) : (steps code d n w).length = w.length - n * d := by
  induction n generalizing w with
  | zero => simp [steps]
  | succ n ih => rw [steps, ih, length_step, Nat.succ_mul]; omega

theorem steps_right (i : Nat) (w v : Word k) (n : Nat) (h : w.length = n + i * d) :
    steps code d i (w ++ v) = steps code d i w ++ steps code d i (w.drop n ++ v) := by
  induction i generalizing w v with
  | zero => simp [steps, List.drop_eq_nil_of_le (show w.length ≤ n by omega)]
  | succ i ih =>
    rw [Nat.succ_mul] at h
    obtain ⟨x, y, rfl, hx, hy⟩ := split_word h
    have rest : (step code d (x ++ y)).drop n = step code d y := by
      rw [step_left _ _ (by omega), List.drop_left' (by rw [length_step]; simp; omega)]
    simp only [steps]
    rw [step_right (x ++ y) v (n + i * d) (by omega), ih _ _ (by rw [length_step]; omega), rest, List.drop_left' hx,
      step_right y v (i * d) hy, ← List.drop_drop, List.drop_left' hx]

/-- The weight of the ways to go on from `i * d` given cells, to an `i`-step preimage of a word. -/
def following {R : Type} [Zero R] [One R] [Add R] [Mul R] (weigh : Word k → R) (i : Nat) : Word k → Word k → R
  | [], _ => 1
  | b :: v, e => total (List.finRange k) fun a =>
    if steps code d i (e ++ [a]) = [b] then weigh [a] * following weigh i v ((e ++ [a]).drop 1) else 0

theorem value_following (p : Rat) (weights : List Poly) (i : Nat) (v e : Word k) :
    value p (following code d (weightOf weights) i v e) = following code d (weight (weights.map (value p))) i v e := by
  induction v generalizing e with
  | nil => exact value_one p
  | cons b v ih => simp only [following, ← ih]; push_value

theorem weightAt_eq (i : Nat) (v : Word k) :
    weightAt code d π i v = total (words k (i * d)) fun e => weight π e * following code d (weight π) i v e := by
  have counted := total_steps code d π (fun w => if v = w then 1 else 0) v.length i 0
  simp only [weightAt, if_mul, Rat.one_mul, Nat.zero_add, total_word rfl] at counted
  rw [← counted, Nat.add_comm, total_words]
  refine total_congr fun e he => ?_
  rw [mem_words] at he
  clear counted
  suffices h : total (words k v.length) (fun y => if v = steps code d i (e ++ y) then weight π y else 0) = following code d (weight π) i v e by
    rw [← h, ← total_mul]
    exact total_congr fun y _ => by rw [weight_append]; grind
  induction v generalizing e with
  | nil => simp [words, total, following, weight, Rat.add_zero, (List.eq_nil_of_length_eq_zero (by rw [length_steps]; omega) : steps code d i e = [])]
  | cons b v ih =>
    rw [List.length_cons, total_succ, following]
    refine total_congr fun a _ => ?_
    rw [← ih _ (by simp; omega), ← total_mul, ← total_if]
    refine total_congr fun y _ => ?_
    obtain ⟨c, one⟩ := List.length_eq_one_iff.1 (show (steps code d i (e ++ [a])).length = 1 by rw [length_steps]; simp; omega)
    rw [show e ++ a :: y = e ++ [a] ++ y by simp, steps_right code d i _ y 1 (by simp; omega), one]
    simp only [weight]
    grind

end
end Preimage
