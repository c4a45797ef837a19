/-! ## Sums, recurrences and words. -/

namespace Preimage

/-! ### Finite sums -/

def total {α R : Type} [Zero R] [Add R] : List α → (α → R) → R
  | [], _ => 0
  | a :: rest, f => f a + total rest f

section
variable {α β : Type}

theorem total_congr {l : List α} {f g : α → Rat} (h : ∀ a ∈ l, f a = g a) : total l f = total l g := by
  induction l with
  | nil => rfl
  | cons a l ih => simp only [total, h a (by simp), ih fun b hb => h b (by simp [hb])]

theorem total_zero (l : List α) : total l (fun _ => (0 : Rat)) = 0 := by
  induction l <;> simp_all [total, Rat.add_zero]

theorem total_add (l : List α) (f g : α → Rat) : total l (fun a => f a + g a) = total l f + total l g := by
  induction l <;> simp only [total] <;> grind

theorem total_mul (l : List α) (c : Rat) (f : α → Rat) : total l (fun a => c * f a) = c * total l f := by
  induction l <;> simp_all [total, Rat.mul_add]

theorem total_swap (l : List α) (m : List β) (f : α → β → Rat) :
    total l (fun a => total m (f a)) = total m (fun b => total l (f · b)) := by
  induction l <;> simp_all [total, total_zero, total_add]

theorem total_append (l m : List α) (f : α → Rat) : total (l ++ m) f = total l f + total m f := by
  induction l <;> simp_all [total, Rat.add_assoc, Rat.zero_add]

theorem total_map (l : List α) (g : α → β) (f : β → Rat) : total (l.map g) f = total l (fun a => f (g a)) := by
  induction l <;> simp_all [total]

theorem total_flatMap (l : List α) (g : α → List β) (f : β → Rat) :
    total (l.flatMap g) f = total l (fun a => total (g a) f) := by
  induction l <;> simp_all [total, total_append]

theorem cast_total (l : List α) (f : α → Int) : ((total l f : Int) : Rat) = total l fun a => (f a : Rat) := by
  induction l <;> simp_all [total]

theorem sum_filter (l : List α) (p : α → Bool) (f : α → Rat) :
    ((l.filter p).map f).sum = total l fun a => (if p a then 1 else 0) * f a := by
  induction l <;> simp only [total, List.filter_nil, List.filter_cons] <;> grind

end

/-! ### Recurrences -/

/-- The sum of `cs[i] * a (n + i)`. -/
def combined {R : Type} [Zero R] [Add R] [Mul R] : List R → (Nat → R) → Nat → R
  | [], _, _ => 0
  | c :: cs, a, n => c * a n + combined cs a (n + 1)

theorem cast_combined (cs : List Int) (a : Nat → Int) (n : Nat) :
    ((combined cs a n : Int) : Rat) = combined (R := Rat) (cs.map Int.cast) (fun j => a j) n := by
  induction cs generalizing n <;> simp_all [combined]

theorem combined_congr {a b : Nat → Rat} (cs : List Rat) (n : Nat)
    (h : ∀ j, n ≤ j → j < n + cs.length → a j = b j) : combined cs a n = combined cs b n := by
  induction cs generalizing n with
  | nil => rfl
  | cons c cs ih =>
    simp only [combined, List.length_cons] at h ⊢
    rw [h n (by omega) (by omega), ih (n + 1) fun j _ _ => h j (by omega) (by omega)]

theorem combined_zero (cs : List Rat) (n : Nat) : combined cs (fun _ => 0) n = 0 := by
  induction cs generalizing n <;> simp_all [combined, Rat.add_zero]

theorem combined_linear (cs : List Rat) (c : Rat) (a b : Nat → Rat) (n : Nat) :
    combined cs (fun j => c * a j + b (j + 1)) n = c * combined cs a n + combined cs b (n + 1) := by
  induction cs generalizing n with
  | nil => simp [combined, Rat.add_zero]
  | cons e cs ih => simp only [combined, ih]; grind

theorem combined_swap (cs es : List Rat) (a : Nat → Rat) (n : Nat) :
    combined cs (combined es a) n = combined es (combined cs a) n := by
  induction es generalizing n with
  | nil => exact combined_zero cs n
  | cons e es ih => exact (combined_linear cs e a (combined es a) n).trans (by rw [ih]; rfl)

theorem combined_monic (cs : List Rat) (a : Nat → Rat) (n : Nat) :
    combined (cs ++ [1]) a n = combined cs a n + a (n + cs.length) := by
  induction cs generalizing n <;> simp_all [combined, Rat.add_assoc, Rat.add_zero, Rat.zero_add, Nat.add_assoc, Nat.add_comm 1]

/-- A sequence that obeys a monic recurrence, and is 0 for as many terms as its order, stays 0. -/
theorem stays_zero (cs : List Rat) (a : Nat → Rat) (start : Nat)
    (obeys : ∀ n, start ≤ n → combined (cs ++ [1]) a n = 0)
    (first : ∀ j < cs.length, a (start + j) = 0) (n : Nat) : start ≤ n → a n = 0 := by
  induction n using Nat.strongRecOn with
  | ind n ih =>
    intro h
    by_cases early : n < start + cs.length
    · have := first (n - start) (by omega)
      rwa [show start + (n - start) = n by omega] at this
    · have := obeys (n - cs.length) (by omega)
      rw [combined_monic, combined_congr (b := fun _ => 0) _ _ fun j _ _ => ih j (by omega) (by omega),
        combined_zero, show n - cs.length + cs.length = n by omega] at this
      grind

/-! ### Words and steps -/

section
variable {k : Nat}

theorem mem_words {n : Nat} {w : List (Fin k)} : w ∈ words k n ↔ w.length = n := by
  induction n generalizing w with
  | zero => simp [words]
  | succ n ih => cases w <;> simp [words, ih]

theorem total_words (a b : Nat) (f : List (Fin k) → Rat) :
    total (words k (a + b)) f = total (words k a) fun u => total (words k b) fun v => f (u ++ v) := by
  induction a generalizing f with
  | zero => simp [words, total, Rat.add_zero]
  | succ a ih => simp [Nat.add_right_comm a 1 b, words, total_flatMap, total_map, ih]

theorem weight_append (π : List Rat) (u v : List (Fin k)) : weight π (u ++ v) = weight π u * weight π v := by
  induction u <;> simp_all [weight, Rat.mul_assoc]

theorem split_word {w : List (Fin k)} {a b : Nat} (h : w.length = a + b) :
    ∃ u v, w = u ++ v ∧ u.length = a ∧ v.length = b :=
  ⟨w.take a, w.drop a, by simp, by simp; omega, by simp; omega⟩

variable [NeZero k] {code d : Nat}

theorem probability_eq (π : List Rat) (length : Nat) (blocks : List (List (Fin k))) (n : Nat) :
    probability π code d length blocks n
      = total (words k (length + n * d)) fun w => (if steps code d n w ∈ blocks then 1 else 0) * weight π w := by
  simp only [probability, sum_filter, decide_eq_true_eq]

theorem length_step (w : List (Fin k)) : (step code d w).length = w.length - d := by
  induction w with
  | nil => simp [step]
  | cons a w ih => simp only [step]; split <;> simp [ih] <;> omega

/-- More cells on the left add to the image, by what they make with the first `d` cells. -/
theorem step_left (u w : List (Fin k)) (h : d ≤ w.length) :
    step code d (u ++ w) = step code d (u ++ w.take d) ++ step code d w := by
  induction u with
  | nil => simpa using List.eq_nil_of_length_eq_zero (by rw [length_step]; simp; omega)
  | cons a u ih =>
    have same : (u ++ w.take d).take d = (u ++ w).take d := by
      simp [List.take_append, List.take_take]
    simp only [List.cons_append, step, same, ih]
    rw [if_neg (by simp; omega), if_neg (by simp; omega), List.cons_append]

theorem step_right (w v : List (Fin k)) (n : Nat) (h : w.length = n + d) :
    step code d (w ++ v) = step code d w ++ step code d (w.drop n ++ v) := by
  obtain ⟨x, y, rfl, hx, hy⟩ := split_word h
  rw [List.append_assoc, step_left _ _ (by simp; omega), List.take_left' hy, List.drop_left' hx]

end

end Preimage
