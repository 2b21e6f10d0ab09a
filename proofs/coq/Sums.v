(** Sums of integers and of rationals, and a quick way to add long fractions. *)

From Coq Require Import Lia List Lqa Permutation QArith Qminmax.
From MBA Require Import Statement Lists.
Import ListNotations.

Section Sums.
  Context {A : Type}.
  Implicit Type l : list A.

  Lemma sum_le f g l : (forall a, In a l -> f a <= g a) -> sum f l <= sum g l.
  Proof. induction l; simpl; intro H; [lra|]. apply Qplus_le_compat; auto. Qed.

  Lemma sum_eq f g l : (forall a, In a l -> f a == g a) -> sum f l == sum g l.
  Proof. induction l; simpl; intro H; [lra|]. apply Qplus_comp; auto. Qed.

  Lemma sum_plus f g l : sum (fun a => f a + g a) l == sum f l + sum g l.
  Proof. induction l; simpl; lra. Qed.

  Lemma sum_scale c f l : sum (fun a => c * f a) l == c * sum f l.
  Proof. induction l; simpl; lra. Qed.

  Lemma sum_zero f l : (forall a, In a l -> f a == 0) -> sum f l == 0.
  Proof. induction l; simpl; intro H; [lra|]. rewrite H, IHl; auto. lra. Qed.

  Lemma sum_nonneg f l : (forall a, In a l -> 0 <= f a) -> 0 <= sum f l.
  Proof. intro H. rewrite <- (sum_zero (fun _ => 0) l) by easy. now apply sum_le. Qed.

  Lemma sum_term f l a : (forall a, In a l -> 0 <= f a) -> In a l -> f a <= sum f l.
  Proof.
    induction l as [|b l IH]; simpl; [easy|]. intro H. pose proof (H b (or_introl eq_refl)).
    assert (0 <= sum f l) by auto using sum_nonneg. intros [<-|?%IH]; auto; lra.
  Qed.

  Lemma sum_app f l m : sum f (l ++ m) == sum f l + sum f m.
  Proof. induction l; simpl; lra. Qed.

  Lemma sum_concat f (ls : list (list A)) : sum f (concat ls) == sum (sum f) ls.
  Proof. induction ls; simpl; rewrite ?sum_app; lra. Qed.

  Lemma sum_map {B} (g : A -> B) f l : sum f (map g l) = sum (fun a => f (g a)) l.
  Proof. induction l; simpl; congruence. Qed.

  Lemma sum_flat_map {B} (g : A -> list B) f l :
    sum f (flat_map g l) == sum (fun a => sum f (g a)) l.
  Proof.
    induction l as [|a l IH]; simpl; [easy|]. rewrite <- IH. induction (g a); simpl; lra.
  Qed.

  Lemma sum_filter f test l : sum f (filter test l) == sum (fun a => if test a then f a else 0) l.
  Proof. induction l as [|a l]; simpl; [easy|]. destruct (test a); simpl; lra. Qed.

  Lemma sum_order f l m : Permutation l m -> sum f l == sum f m.
  Proof. induction 1; simpl; lra. Qed.

  Lemma sum_count f l : inject_Z (count f l) == sum (fun a => inject_Z (f a)) l.
  Proof. induction l; simpl; [easy|]. rewrite inject_Z_plus. lra. Qed.

  Local Open Scope Z_scope.

  Lemma count_le f g l : (forall a, In a l -> f a <= g a) -> count f l <= count g l.
  Proof. induction l; simpl; intro H; [lia|]. apply Z.add_le_mono; auto. Qed.

  Lemma count_eq f g l : (forall a, f a = g a) -> count f l = count g l.
  Proof. induction l; simpl; intro H; [easy|]. now rewrite H, IHl. Qed.

  Lemma count_scale c f l : count (fun a => c * f a) l = c * count f l.
  Proof. induction l; simpl; lia. Qed.

  Lemma count_plus f g l : count (fun a => f a + g a) l = count f l + count g l.
  Proof. induction l; simpl; lia. Qed.

  Lemma count_minus f g l : count (fun a => f a - g a) l = count f l - count g l.
  Proof. induction l; simpl; lia. Qed.

  Lemma count_nonneg f l : (forall a, In a l -> 0 <= f a) -> 0 <= count f l.
  Proof. induction l; simpl; intro H; [lia|]. apply Z.add_nonneg_nonneg; auto. Qed.

  Lemma count_map {B} (g : A -> B) f l : count f (map g l) = count (fun a => f (g a)) l.
  Proof. induction l; simpl; congruence. Qed.
End Sums.

Lemma le_cases p q : if Qle_bool p q then p <= q else q < p.
Proof.
  destruct (Qle_bool p q) eqn:E; [now apply Qle_bool_iff|].
  apply Qnot_le_lt. rewrite <- Qle_bool_iff. congruence.
Qed.

(** Splits the goal on its first comparison of rationals. *)
Ltac compare_next :=
  match goal with
  | |- context [Qle_bool ?p ?q] => pose proof (le_cases p q); destruct (Qle_bool p q)
  end.

Lemma inject_nonneg z : (0 <= z)%Z -> 0 <= inject_Z z.
Proof. now rewrite Zle_Qle. Qed.

(** Coq's own sum multiplies the denominators. This one takes their least common multiple. *)
Definition plus (a b : Q) : Q :=
  if (Qnum a =? 0)%Z then b else if (Qnum b =? 0)%Z then a else
  let g := Z.gcd (QDen a) (QDen b) in
  let for_a := (QDen b / g)%Z in
  (Qnum a * for_a + Qnum b * (QDen a / g)) # Z.to_pos (QDen a * for_a).

Definition lowest_terms (q : Q) : Q :=
  let g := Z.gcd (Qnum q) (QDen q) in (Qnum q / g) # Z.to_pos (QDen q / g).

Definition total {A} (f : A -> Q) (l : list A) : Q := reduce plus 0 (map f l).

Lemma cofactors a d : let g := Z.gcd a (Zpos d) in
  (0 < g /\ 0 < Zpos d / g /\ a = a / g * g /\ Zpos d = Zpos d / g * g)%Z.
Proof.
  intro g. pose proof (Z.gcd_nonneg a (Zpos d)) as G.
  destruct (Z.gcd_divide_l a (Zpos d)) as [m M], (Z.gcd_divide_r a (Zpos d)) as [n N].
  fold g in G, M, N. clearbody g. assert (g <> 0)%Z by (intros ->; lia).
  rewrite M, N, !Z.div_mul by lia. nia.
Qed.

Lemma plus_spec a b : plus a b == a + b.
Proof.
  destruct a as [a c], b as [b d]. unfold plus, Qeq, Qplus. cbn [Qnum Qden].
  destruct (Z.eqb_spec a 0); [cbn [Qnum Qden]; subst; lia|].
  destruct (Z.eqb_spec b 0); cbn [Qnum Qden]; [subst; lia|].
  destruct (cofactors (Zpos c) d) as (G & P & C & D). rewrite Z2Pos.id, Pos2Z.inj_mul by nia.
  set (g := Z.gcd _ _) in *. set (c' := (Zpos c / g)%Z) in *. set (d' := (Zpos d / g)%Z) in *.
  clearbody c' d' g. rewrite C, D. ring.
Qed.

Lemma lowest_terms_spec q : lowest_terms q == q.
Proof.
  destruct q as [a d]. unfold lowest_terms, Qeq. cbn [Qnum Qden].
  destruct (cofactors a d) as (G & P & C & D). rewrite Z2Pos.id by easy.
  set (g := Z.gcd _ _) in *. set (a' := (a / g)%Z) in *. set (d' := (Zpos d / g)%Z) in *.
  clearbody a' d' g. rewrite C, D. ring.
Qed.

Lemma total_spec {A} (f : A -> Q) l : total f l == sum f l.
Proof.
  rewrite <- (sum_map f (fun q => q)).
  apply (reduce_spec plus 0 (fun q qs => q == sum (fun q => q) qs)); simpl; intros;
    rewrite ?plus_spec, ?sum_app; lra.
Qed.

Global Opaque plus lowest_terms total.
