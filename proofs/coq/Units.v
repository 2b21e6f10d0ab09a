(** The unit of a group of agents divides all their amounts. So their value is a whole number of
    units, and any bound on it may be rounded down. *)

From Coq Require Import Bool Lia List Lqa QArith Qminmax Qround.
From MBA Require Import Statement Lists Sums Market Knapsack.
Import ListNotations.

Definition amounts (a : agent Q) : list Q :=
  match budget a with Some b => [b] | None => [] end
  ++ flat_map (fun b => map fst (offers b)) (row a).

Definition common_denominator (l : list Q) : Z := fold_right (fun q d => Z.lcm d (QDen q)) 1%Z l.

(** The largest such unit, if the amounts are in lowest terms. *)
Definition unit_of (part : list (agent Q)) : Q :=
  let all := flat_map amounts part in
  Z.max 1 (fold_right (fun q g => Z.gcd g (Qnum q)) 0%Z all) # Z.to_pos (common_denominator all).

(** The whole units in [q], rounded down. *)
Definition units (u q : Q) : Z := Qfloor (q / u).
Notation exact u q := (q == u * inject_Z (units u q)).

Lemma unit_positive part : 0 < unit_of part.
Proof. unfold Qlt, unit_of. simpl. lia. Qed.

Lemma units_le u q : 0 < u -> u * inject_Z (units u q) <= q.
Proof.
  intro U. rewrite <- (Qmult_div_r q u) at 2 by lra. apply Qmult_le_l, Qfloor_le. easy.
Qed.

Lemma units_most u z q : 0 < u -> u * inject_Z z <= q -> (z <= units u q)%Z.
Proof. intros U H. rewrite <- (Qfloor_Z z). apply Qfloor_resp_le, Qle_shift_div_l; lra. Qed.

Lemma common_denominator_spec l :
  (0 < common_denominator l)%Z /\ forall q, In q l -> (QDen q | common_denominator l)%Z.
Proof.
  induction l as [|q l [Pos IH]]; simpl; [easy|]. split.
  - pose proof (Z.lcm_nonneg (common_denominator l) (QDen q)).
    pose proof (Z.lcm_eq_0 (common_denominator l) (QDen q)). lia.
  - intros r [<-|I%IH]; [apply Z.divide_lcm_r|]. rewrite I. apply Z.divide_lcm_l.
Qed.

Lemma unit_divides part a q : In a part -> In q (amounts a) -> exact (unit_of part) q.
Proof.
  intros Ia Iq. assert (I : In q (flat_map amounts part)) by (apply in_flat_map; eauto).
  pose proof (unit_positive part) as U. enough (exists z, q == unit_of part * inject_Z z) as [z E].
  { apply Qle_antisym; [|now apply units_le]. rewrite E at 1. apply Qmult_le_l; auto.
    rewrite <- Zle_Qle. apply units_most; lra. }
  unfold unit_of. set (all := flat_map _ _) in *. set (g := fold_right _ _ _).
  assert (0 <= g /\ (g | Qnum q))%Z as [G [m M]].
  { subst g. clearbody all. induction all as [|r l IH]; simpl; [easy|].
    split; [apply Z.gcd_nonneg|].
    destruct I as [<-|I]; [apply Z.gcd_divide_r|]. rewrite Z.gcd_divide_l. now apply IH. }
  destruct (common_denominator_spec all) as [D Divides]. destruct (Divides q I) as [n N].
  exists (if g =? 0 then 0 else m * n)%Z. unfold Qeq. simpl.
  rewrite Pos.mul_1_r, Z2Pos.id, M, N by easy.
  destruct (Z.eqb_spec g 0) as [->|]; [|rewrite Z.max_r]; lia.
Qed.

(** * Agents in whole units *)

Definition whole_offers u (l : list (Q * Z)) := map (fun o => (units u (fst o), snd o)) l.
Definition bid_in_units u (b : bid Q) : bid Z :=
  {| item := item b; place := place b; offers := whole_offers u (offers b); least := least b;
     weights := weights b |}.
Definition in_units u (a : agent Q) : agent Z :=
  {| id := id a; budget := option_map (units u) (budget a); row := map (bid_in_units u) (row a) |}.

Definition rational (z : awards) : holding := fun i j k => inject_Z (z i j k).

Definition zspent (z : awards) (a : agent Z) :=
  count (fun b => zworth (offers b) (got z (id a) b)) (row a).
Definition zearned z a := zcapped (budget a) (zspent z a).

Section Exact.
  Variables (u : Q) (z : awards) (a : agent Q).
  Hypotheses (U : 0 < u) (Exact : forall q, In q (amounts a) -> exact u q).
  Hypothesis Proper : forall b, In b (row a) -> Forall proper (offers b).
  Local Notation x := (rational z).

  Lemma exact_offers b o : In b (row a) -> In o (offers b) -> exact u (fst o).
  Proof. intros. apply Exact, in_or_app. right. apply in_flat_map. eauto using in_map. Qed.

  Lemma proper_in_units b : In b (row a) -> Forall zproper (whole_offers u (offers b)).
  Proof.
    intro I. pose proof (Proper b I) as H. unfold whole_offers.
    rewrite Forall_map, Forall_forall in *. intros o Io.
    destruct (H o Io) as [P N]. split; auto. rewrite (exact_offers b o I Io) in P.
    simpl. rewrite Zlt_Qlt. change (inject_Z 0) with 0. nra.
  Qed.

  Lemma spent_in_units : spent x a == u * inject_Z (zspent z (in_units u a)).
  Proof.
    unfold zspent. simpl. rewrite count_map, sum_count, <- sum_scale. apply sum_eq. simpl.
    intros b I. pose proof (fun o => exact_offers b o I) as E. apply proper_in_units in I.
    unfold got, rational. simpl. generalize (z (id a) (item b) (place b)).
    induction (offers b) as [|[p n] l IH]; intro k; simpl in *; [ring|].
    apply Forall_inv_tail in I. pose proof (E (p, n) (or_introl eq_refl)) as P. simpl in P.
    rewrite inject_Z_plus, inject_Z_mult. compare_next; rewrite P at 1.
    - rewrite Z.min_r, Z.sub_diag, zworth_zero by now rewrite ?Zle_Qle. ring.
    - rewrite Z.min_l by (rewrite Zle_Qle; lra). rewrite Qmult_plus_distr_r, <- IH by auto.
      unfold Z.sub, Qminus. rewrite inject_Z_plus, inject_Z_opp. ring.
  Qed.

  Lemma earned_in_units : earned x a == u * inject_Z (zearned z (in_units u a)).
  Proof.
    unfold earned, zearned. rewrite spent_in_units. generalize (zspent z (in_units u a)). intro w.
    pose proof Exact as E. unfold amounts in E. simpl. destruct (budget a) as [m|]; simpl; [|easy].
    rewrite (E m (or_introl eq_refl)) at 1.
    destruct (Z.min_spec (units u m) w) as [[H%Z.lt_le_incl ->]|[H ->]]; rewrite Zle_Qle in H;
      [apply Q.min_l|apply Q.min_r]; now apply Qmult_le_l.
  Qed.

  Lemma fits_in_units : fits (budget a) (spent x a) = true ->
    zfits (budget (in_units u a)) (zspent z (in_units u a)) = true.
  Proof.
    intro Fits. rewrite spent_in_units in Fits. revert Fits.
    generalize (zspent z (in_units u a)). simpl.
    destruct (budget a); simpl; auto. intros w H%Qle_bool_iff. now apply Z.leb_le, units_most.
  Qed.
End Exact.

Lemma value_in_units z part : tidy part ->
  sum (earned (rational z)) part
  == unit_of part * inject_Z (count (zearned z) (map (in_units (unit_of part)) part)).
Proof.
  intro Tidy. rewrite count_map, sum_count, <- sum_scale. apply sum_eq. intros a I.
  apply earned_in_units; eauto using unit_positive, unit_divides. intros. now apply (Tidy a).
Qed.

Definition rounded_down part (q : Q) := let u := unit_of part in u * inject_Z (units u q).

Lemma rounded_down_sound z part q : tidy part ->
  sum (earned (rational z)) part <= q -> sum (earned (rational z)) part <= rounded_down part q.
Proof.
  intro Tidy. rewrite (value_in_units _ _ Tidy). intros H%units_most; [|apply unit_positive].
  apply Qmult_le_l; [apply unit_positive|]. now rewrite <- Zle_Qle.
Qed.

(** * [admissible] of Market.v, in whole units *)

Record zadmissible g (z : awards) (part : list (agent Z)) : Prop := {
  znot_negative : forall i j k, (0 <= z i j k)%Z;
  zcovered : every (fun i b => Forall zproper (offers b) /\ (got z i b = 0 \/ least b <= got z i b)
                               /\ got z i b <= Z.min (stock g (item b))
                                 (count snd (offers b)))%Z part;
  zweights : every (fun _ b => no_negative (weights b)) part;
  zin_stock : forall j, load on_item (got (rational z)) part j <= inject_Z (stock g j);
  zin_limits : forall l, load weights (got (rational z)) part l <= extent g l;
  zaffordable : hard g = true -> forall a, In a part -> zfits (budget a) (zspent z a) = true }.

Lemma one_in_stock g x part : lawful g x part ->
  every (fun i b => got x i b <= inject_Z (stock g (item b))) part.
Proof.
  intros Lawful a b Ia Ib. eapply Qle_trans, Lawful.
  assert (Pos : forall i (c : bid Q), 0 <= weight_on (item b) (on_item c) * got x i c).
  { intros. apply Qmult_le_0_compat; [apply weight_nonneg, on_item_nonneg|apply Lawful]. }
  eapply Qle_trans, sum_term, Ia; [|intros; now apply sum_nonneg].
  eapply Qle_trans, sum_term, Ib; auto. simpl. rewrite Z.eqb_refl. lra.
Qed.

Lemma admissible_in_units g z part :
  admissible g (rational z) part -> zadmissible g z (map (in_units (unit_of part)) part).
Proof.
  intros [Tidy Lawful]. pose proof (unit_positive part) as U.
  assert (Proper : forall a, In a part -> forall b, In b (row a) -> Forall proper (offers b))
    by (intros; now apply (Tidy a)).
  split.
  - intros i j k. rewrite Zle_Qle. apply Lawful.
  - intros ? ? (a & <- & Ia)%in_map_iff (b & <- & Ib)%in_map_iff. simpl.
    destruct (covered _ _ _ Lawful a b Ia Ib) as [Least Most]. repeat split.
    + apply (proper_in_units _ a); eauto using unit_divides.
    + rewrite Zle_Qle, <- inject_Z_injective. exact Least.
    + unfold whole_offers. rewrite count_map. apply Z.min_glb; rewrite Zle_Qle; auto.
      apply (one_in_stock _ _ _ Lawful a b Ia Ib).
  - intros ? ? (a & <- & Ia)%in_map_iff (b & <- & Ib)%in_map_iff. now apply (Tidy a b).
  - intro j. eapply Qle_trans, Lawful. unfold load, over. rewrite sum_map. apply sum_le.
    intros a _. cbn [row in_units]. rewrite sum_map. apply Qle_refl.
  - intro l. eapply Qle_trans, Lawful. unfold load, over. rewrite sum_map. apply sum_le.
    intros a _. cbn [row in_units]. rewrite sum_map. apply Qle_refl.
  - intros Hard ? (a & <- & Ia)%in_map_iff. apply fits_in_units; eauto using unit_divides.
    now apply Lawful.
Qed.
