(** The market of a sale without rules, and of every sale's LP: each agent has one bid on an
    item. *)

From Coq Require Import Bool Lia List Lqa Permutation QArith Qminmax.
From MBA Require Import Statement Lists Sums Market.
Import ListNotations.

Definition whole_bid j (live : list (Q * Z)) : bid Q :=
  {| item := j; place := 0; offers := live; least := 0; weights := [] |}.
Definition as_holding (x : allocation) : holding := fun i j _ => x i j.

Definition has_offers (b : bid Q) := match offers b with [] => false | _ => true end.

Definition agent_of s i : agent Q :=
  let bid j := whole_bid j (offers_of s i j) in
  {| id := i; budget := budget_of s i; row := filter has_offers (map bid (keys (bids_of s i))) |}.

(** [map (agent_of s) (agents s)], without searching through lists. *)
Definition market s (stock : index Z) : list (agent Q) :=
  let all_budgets := index_of (budgets s) in
  let all_bids := index_of (bids s) in
  let all_reserves := index_of (reserves s) in
  map (fun i =>
         let means := lookup None i all_budgets in
         let stated := lookup [] i all_bids in
         let own := index_of stated in
         let bid j := whole_bid j (live (hard_budgets s) means (lookup 0 j all_reserves)
                                        (lookup 1%Z j stock) (lookup [] j own)) in
         {| id := i; budget := means; row := filter has_offers (map bid (keys stated)) |})
      (agents s).

Lemma market_spec s : market s (index_of (supply s)) = map (agent_of s) (agents s).
Proof.
  apply map_ext. intro i. unfold agent_of. rewrite !lookup_index. do 2 f_equal.
  apply map_ext. intro j. now rewrite !lookup_index.
Qed.

Lemma spent_won s x i : spent (as_holding x) (agent_of s i) == won s x i.
Proof.
  unfold spent, won, got, as_holding. simpl. induction (keys _) as [|j l IH]; simpl; [easy|].
  unfold has_offers at 1. simpl. destruct (offers_of s i j); simpl; lra.
Qed.

Lemma value_earned s x : value s x == sum (earned (as_holding x)) (map (agent_of s) (agents s)).
Proof. rewrite sum_map. apply sum_eq. intros i _. unfold earned. now rewrite spent_won. Qed.

Lemma offers_proper s i j : (0 <= supply_of s j)%Z -> Forall proper (offers_of s i j).
Proof.
  intro Stock. unfold offers_of, live. rewrite <- ByPrice.Permuted_sort, Forall_map, Forall_forall.
  intros o [_ H]%filter_In. unfold real, asked in *. rewrite !andb_true_iff in H.
  split; simpl; [now apply positive_spec|]. destruct (quantity o); lia.
Qed.

Lemma worth_beyond l : Forall proper l ->
  forall k, inject_Z (count snd l) <= k -> worth l (inject_Z (count snd l)) == worth l k.
Proof.
  induction 1 as [|[p n] l _ Rest IH]; intros k K; simpl in *; [easy|].
  pose proof (inject_nonneg _ (offered_nonneg _ Rest)). rewrite inject_Z_plus in *.
  do 2 compare_next; try lra; rewrite <- ?(IH (k - _)) by lra.
  - assert (k == inject_Z n + inject_Z (count snd l)) as -> by lra. easy.
  - assert (E : inject_Z (count snd l) == 0) by lra. rewrite E, worth_zero by easy. lra.
  - apply Qplus_inj_l, worth_proper. lra.
Qed.

Lemma one_bid_each {A} (l : list (bid A)) (f : name -> Q) j : NoDup (map item l) -> 0 <= f j ->
  sum (fun b => if (j =? item b)%Z then f (item b) else 0) l <= f j.
Proof.
  intros Once Pos. induction l as [|b l IH]; simpl; [easy|].
  inversion_clear Once as [|? ? New Rest].
  destruct (Z.eqb_spec j (item b)) as [E|]; [|apply IH in Rest; lra].
  rewrite sum_zero, <- E; [lra|]. intros c I. destruct (Z.eqb_spec j (item c)); [|easy].
  destruct New. apply in_map_iff. exists c. split; congruence.
Qed.

(** Copies that no offer covers earn nothing, so an allocation may be taken to have none. *)
Lemma to_admissible s g y :
  hard g = hard_budgets s -> (forall j, stock g j = supply_of s j) -> (forall l, 0 <= extent g l) ->
  well_formed s -> in_supply s y -> (hard_budgets s = true -> in_budgets s y) ->
  exists x, admissible g (as_holding x) (map (agent_of s) (agents s))
            /\ value s y == sum (earned (as_holding x)) (map (agent_of s) (agents s))
            /\ (whole y -> whole x).
Proof.
  intros Hard SameStock Extent (_ & _ & Once) [Known Supply] Budgets.
  assert (Pos : forall i j, 0 <= y i j) by (intros i j; destruct (Known i j) as [|[]]; lra).
  assert (Stock : forall i j, y i j <= inject_Z (supply_of s j)).
  { intros i j. eapply Qle_trans, Supply. destruct (Known i j) as [->|(_ & I & _)].
    - now apply sum_nonneg.
    - apply (sum_term (fun i => y i j)); auto. }
  assert (Proper : forall i j, Forall proper (offers_of s i j)).
  { intros i j. apply offers_proper. rewrite Zle_Qle. exact (Qle_trans _ _ _ (Pos i j) (Stock i j)).
    }
  set (most i j := inject_Z (count snd (offers_of s i j))).
  set (x i j := if Qle_bool (y i j) (most i j) then y i j else most i j).
  assert (X : forall i j, 0 <= x i j <= y i j /\ x i j <= most i j).
  { intros i j. specialize (Pos i j).
    assert (0 <= most i j) by apply inject_nonneg, offered_nonneg, Proper.
    unfold x. compare_next; lra. }
  assert (Won : forall i, won s x i == won s y i).
  { intro i. apply sum_eq. intros j _. unfold x. compare_next; [easy|].
    apply worth_beyond; auto using Qlt_le_weak. }
  exists x. split; split.
  - intros a b (i & <- & _)%in_map_iff [(j & <- & _)%in_map_iff _]%filter_In. now split; simpl.
  - split.
    + intros i j k. apply X.
    + intros a b (i & <- & _)%in_map_iff [(j & <- & _)%in_map_iff _]%filter_In.
      split; [right|]; apply X.
    + intro j. unfold load, over. rewrite sum_map, SameStock. eapply Qle_trans, Supply.
      apply sum_le. intros i _. apply Qle_trans with (x i j), X.
      eapply Qle_trans, (one_bid_each (row (agent_of s i)) (x i) j), X.
      { apply sum_le. intros b _. unfold got, as_holding. simpl. rewrite Z.eqb_sym.
        destruct (_ =? _)%Z; lra. }
      simpl. induction (Once i) as [|k l New _ IH]; simpl; [constructor|].
      destruct (has_offers _); auto. constructor; auto.
      now intros (b & E & [(n & <- & ?)%in_map_iff _]%filter_In)%in_map_iff; simpl in E; subst.
    + intro l. unfold load, over. rewrite sum_zero; auto. intros a (i & <- & _)%in_map_iff.
      apply sum_zero. intros b [(j & <- & _)%in_map_iff _]%filter_In. simpl. lra.
    + rewrite Hard. intros H a (i & <- & I)%in_map_iff. rewrite spent_won, Won. now apply Budgets.
  - rewrite <- value_earned. apply sum_eq. intros. now rewrite Won.
  - intros Whole i j. unfold x. compare_next; [auto|]. eexists. reflexivity.
Qed.

