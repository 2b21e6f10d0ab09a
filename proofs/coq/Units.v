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
Definition in_units u (a : agent Q) : agent Z :=
  {| id := id a; budget := option_map (units u) (budget a);
     row := map (fun b => {| item := item b; offers := whole_offers u (offers b) |}) (row a) |}.

Definition zallocation := name -> name -> Z.
Definition same (x : allocation) (z : zallocation) := forall i j, x i j == inject_Z (z i j).

Lemma whole_same x : whole x -> same x (fun i j => Qfloor (x i j)).
Proof. intros Whole i j. destruct (Whole i j) as [n E]. now rewrite E, Qfloor_Z. Qed.

Definition zspent (x : zallocation) (a : agent Z) :=
  count (fun b => zworth (offers b) (x (id a) (item b))) (row a).
Definition zearned x a := zcapped (budget a) (zspent x a).

Section Exact.
  Variables (hard : bool) (u : Q) (x : allocation) (z : zallocation) (a : agent Q).
  Hypotheses (U : 0 < u) (Exact : forall q, In q (amounts a) -> exact u q).
  Hypotheses (Same : same x z) (Admits : admits hard x a).

  Lemma exact_offers b o : In b (row a) -> In o (offers b) -> exact u (fst o).
  Proof. intros. apply Exact, in_or_app. right. apply in_flat_map. eauto using in_map. Qed.

  Lemma proper_in_units b : In b (row a) -> Forall zproper (whole_offers u (offers b)).
  Proof.
    intro I. pose proof (proper_offers _ _ _ Admits b I) as H. unfold whole_offers.
    rewrite Forall_map, Forall_forall in *. intros o Io.
    destruct (H o Io) as [P N]. split; auto. rewrite (exact_offers b o I Io) in P.
    simpl. rewrite Zlt_Qlt. change (inject_Z 0) with 0. nra.
  Qed.

  Lemma spent_in_units : spent x a == u * inject_Z (zspent z (in_units u a)).
  Proof.
    unfold zspent. simpl. rewrite count_map, sum_count, <- sum_scale. apply sum_eq. simpl.
    intros b I. pose proof (fun o => exact_offers b o I) as E. apply proper_in_units in I.
    rewrite (Same _ _). generalize (z (id a) (item b)).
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

  Lemma fits_in_units : hard = true ->
    zfits (budget (in_units u a)) (zspent z (in_units u a)) = true.
  Proof.
    intros Fits%(affordable _ _ _ Admits). rewrite spent_in_units in Fits. revert Fits.
    generalize (zspent z (in_units u a)). simpl.
    destruct (budget a); simpl; auto. intros w H%Qle_bool_iff. now apply Z.leb_le, units_most.
  Qed.
End Exact.

Lemma value_in_units hard stock x z part : same x z -> admissible hard stock x part ->
  sum (earned x) part
  == unit_of part * inject_Z (count (zearned z) (map (in_units (unit_of part)) part)).
Proof.
  intros Same [_ _ Each]. rewrite count_map, sum_count, <- sum_scale. apply sum_eq. intros a I.
  eapply earned_in_units; eauto using unit_positive, unit_divides.
Qed.

Definition rounded_down part (q : Q) := let u := unit_of part in u * inject_Z (units u q).

Lemma rounded_down_sound hard stock x part q : whole x -> admissible hard stock x part ->
  sum (earned x) part <= q -> sum (earned x) part <= rounded_down part q.
Proof.
  intros Same%whole_same Adm. rewrite (value_in_units _ _ _ _ _ Same Adm).
  intros H%units_most; [|apply unit_positive].
  apply Qmult_le_l; [apply unit_positive|]. now rewrite <- Zle_Qle.
Qed.

(** * [admissible] of Market.v, in whole units *)

Local Open Scope Z_scope.

Record zadmissible hard (stock : name -> Z) (x : zallocation) (part : list (agent Z)) : Prop := {
  zin_stock : forall i j, 0 <= x i j <= stock j;
  zshared : forall j, count (fun a => x (id a) j) part <= stock j;
  zoffers : forall a b, In a part -> In b (row a) ->
    Forall zproper (offers b) /\ x (id a) (item b) <= count snd (offers b);
  zaffordable : hard = true -> forall a, In a part -> zfits (budget a) (zspent x a) = true;
  zpaid : forall prices : table Z, (forall e, In e prices -> 0 <= snd e) ->
    count (fun a => count (fun b => get 0 (item b) prices * x (id a) (item b)) (row a)) part
    <= count (fun e => snd e * stock (fst e)) prices }.

Local Close Scope Z_scope.

Lemma admissible_in_units hard stock x z part : same x z ->
  admissible hard stock x part -> zadmissible hard stock z (map (in_units (unit_of part)) part).
Proof.
  intros Same Adm. pose proof Adm as [Stock Shared Each]. split.
  - intros i j. rewrite !Zle_Qle, <- (Same i j). apply Stock.
  - intro j. rewrite count_map, Zle_Qle, sum_count. eapply Qle_trans, Shared.
    apply sum_le. intros a _. simpl. rewrite (Same _ _). apply Qle_refl.
  - intros ? ? (a & <- & Ia)%in_map_iff (b & <- & Ib)%in_map_iff. simpl. split.
    + apply (proper_in_units hard _ x a); eauto using unit_positive, unit_divides.
    + unfold whole_offers. rewrite count_map, Zle_Qle, <- (Same _ _). now apply (Each a Ia).
  - intros Hard ? (a & <- & Ia)%in_map_iff.
    eapply fits_in_units; eauto using unit_positive, unit_divides.
  - intros prices Pos. set (rational := map (fun e => (fst e, inject_Z (snd e))) prices).
    assert (Get : forall j, get 0 j rational = inject_Z (get 0%Z j prices)).
    { intro j. subst rational. clear. induction prices as [|[k p]]; simpl; auto.
      now destruct (k =? j)%Z. }
    rewrite Zle_Qle, !sum_count, sum_map.
    eapply Qle_trans; [|eapply Qle_trans; [apply (paid_at_most _ _ _ _ rational Adm)|]].
    + apply sum_le. intros a _. simpl. rewrite count_map, sum_count. apply sum_le. intros b _.
      simpl. rewrite Get, inject_Z_mult, (Same _ _). apply Qle_refl.
    + intros ? (e & <- & I)%in_map_iff. now apply inject_nonneg, Pos.
    + unfold rational. rewrite sum_map. apply sum_le. intros. simpl. rewrite inject_Z_mult. lra.
Qed.
