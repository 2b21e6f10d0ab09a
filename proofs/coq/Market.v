(** The sale as a list of agents with their live offers, and the argument that every bound shares:
    at any prices, the value is at most the price of the supply plus each agent's surplus. *)

From Coq Require Import Bool Lia List Lqa Permutation QArith Qminmax.
From MBA Require Import Statement Lists Sums.
Import ListNotations.

(** Amounts are of type [A]: rationals, or whole numbers of a unit. *)
Record bid A := { item : name; offers : list (A * Z) }.
Record agent A := { id : name; budget : option A; row : list (bid A) }.
Arguments item {A}.
Arguments offers {A}.
Arguments id {A}.
Arguments budget {A}.
Arguments row {A}.

Definition spent (x : allocation) (a : agent Q) :=
  sum (fun b => worth (offers b) (x (id a) (item b))) (row a).
Definition earned x a := capped (budget a) (spent x a).

Definition has_offers (b : bid Q) := match offers b with [] => false | _ => true end.

Definition agent_of s i : agent Q :=
  let bid j := {| item := j; offers := offers_of s i j |} in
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
         let bid j := {| item := j; offers := live (hard_budgets s) means (lookup 0 j all_reserves)
                                                   (lookup 1%Z j stock) (lookup [] j own) |} in
         {| id := i; budget := means; row := filter has_offers (map bid (keys stated)) |})
      (agents s).

Lemma market_spec s : market s (index_of (supply s)) = map (agent_of s) (agents s).
Proof.
  apply map_ext. intro i. unfold agent_of. rewrite !lookup_index. do 2 f_equal.
  apply map_ext. intro j. now rewrite !lookup_index.
Qed.

Lemma spent_won s x i : spent x (agent_of s i) == won s x i.
Proof.
  unfold spent, won. simpl. induction (keys _) as [|j l IH]; simpl; [easy|].
  unfold has_offers at 1. simpl. destruct (offers_of s i j); simpl; lra.
Qed.

Global Instance capped_proper budget : Proper (Qeq ==> Qeq) (capped budget).
Proof. intros p q E. destruct budget; simpl; now rewrite E. Qed.

Global Instance fits_proper budget : Proper (Qeq ==> eq) (fits budget).
Proof. intros p q E. destruct budget; simpl; now rewrite ?E. Qed.

Global Instance worth_proper l : Proper (Qeq ==> Qeq) (worth l).
Proof.
  induction l as [|[b n] l IH]; intros p q E; simpl; [easy|].
  do 2 compare_next; try lra; now rewrite E.
Qed.

Lemma value_earned s x : value s x == sum (earned x) (map (agent_of s) (agents s)).
Proof. rewrite sum_map. apply sum_eq. intros i _. unfold earned. now rewrite spent_won. Qed.

Lemma positive_spec q : positive q = true -> 0 < q.
Proof. unfold positive. now compare_next. Qed.

(** * What the bounds assume of an allocation, among all agents or only some *)

Definition proper (o : Q * Z) := 0 < fst o /\ (0 <= snd o)%Z.

Record admits (hard : bool) (x : allocation) (a : agent Q) : Prop := {
  one_bid_each : NoDup (map item (row a));
  proper_offers : forall b, In b (row a) -> Forall proper (offers b);
  covered : forall b, In b (row a) -> x (id a) (item b) <= inject_Z (count snd (offers b));
  affordable : hard = true -> fits (budget a) (spent x a) = true }.

Record admissible hard (stock : name -> Z) (x : allocation) (part : list (agent Q)) : Prop := {
  in_stock : forall i j, 0 <= x i j <= inject_Z (stock j);
  shared : forall j, sum (fun a => x (id a) j) part <= inject_Z (stock j);
  each_admits : forall a, In a part -> admits hard x a }.

Lemma admissible_part hard stock x all parts part :
  admissible hard stock x all -> Permutation (concat parts) all -> In part parts ->
  admissible hard stock x part.
Proof.
  intros [Stock Shared Each] P I. split; auto.
  - intro j. specialize (Shared j). rewrite <- (sum_order _ _ _ P), sum_concat in Shared.
    eapply Qle_trans, Shared. apply (sum_term (sum _)); auto.
    intro. apply sum_nonneg. intros. apply Stock.
  - intros a Ia. apply Each. rewrite <- P. apply in_concat. eauto.
Qed.

Lemma offers_proper s i j : (0 <= supply_of s j)%Z -> Forall proper (offers_of s i j).
Proof.
  intro Stock. unfold offers_of, live. rewrite <- ByPrice.Permuted_sort, Forall_map, Forall_forall.
  intros o [_ H]%filter_In. unfold real in H. rewrite !andb_true_iff in H.
  split; simpl; [now apply positive_spec|]. destruct (limit o); lia.
Qed.

Lemma offered_nonneg l : Forall proper l -> (0 <= count snd l)%Z.
Proof. rewrite Forall_forall. intro H. apply count_nonneg. intros. now apply H. Qed.

Lemma worth_zero l : Forall proper l -> worth l 0 == 0.
Proof. destruct 1 as [|[b n] l [_ N%inject_nonneg]]; simpl in *; [easy|]. compare_next; lra. Qed.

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

(** Copies that no offer covers earn nothing, so an allocation may be taken to have none. *)
Lemma to_admissible s y :
  well_formed s -> in_supply s y -> (hard_budgets s = true -> in_budgets s y) ->
  exists x, admissible (hard_budgets s) (supply_of s) x (map (agent_of s) (agents s))
            /\ value s y == sum (earned x) (map (agent_of s) (agents s)) /\ (whole y -> whole x).
Proof.
  intros (_ & _ & Once) [Known Supply] Budgets.
  assert (Pos : forall i j, 0 <= y i j) by (intros i j; destruct (Known i j) as [|[]]; lra).
  assert (Stock : forall i j, y i j <= inject_Z (supply_of s j)).
  { intros i j. eapply Qle_trans, Supply. destruct (Known i j) as [->|(_ & I & _)].
    - now apply sum_nonneg.
    - now apply (sum_term (fun i => y i j)). }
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
  - intros i j. specialize (X i j). specialize (Stock i j). lra.
  - intro j. rewrite sum_map. eapply Qle_trans, Supply. apply sum_le. intros. apply X.
  - intros a (i & <- & I)%in_map_iff. split.
    + simpl. induction (Once i) as [|j l New _ IH]; simpl; [constructor|].
      destruct (has_offers _); auto. constructor; auto.
      now intros (b & E & [(k & <- & ?)%in_map_iff _]%filter_In)%in_map_iff; simpl in E; subst.
    + intros b [(j & <- & _)%in_map_iff _]%filter_In. apply Proper.
    + intros b [(j & <- & _)%in_map_iff _]%filter_In. apply X.
    + intro Hard. rewrite spent_won, Won. now apply Budgets.
  - rewrite <- value_earned. apply sum_eq. intros. now rewrite Won.
  - intros Whole i j. unfold x. compare_next; [auto|]. eexists. reflexivity.
Qed.

(** * At prices that are not negative, the agents pay at most the price of the whole supply *)

Definition paid {A} (cost : name -> Q) (x : allocation) (a : agent A) :=
  sum (fun b => cost (item b) * x (id a) (item b)) (row a).

Lemma paid_one {A} (l : list (bid A)) (f : name -> Q) j : NoDup (map item l) -> 0 <= f j ->
  sum (fun b => if (j =? item b)%Z then f (item b) else 0) l <= f j.
Proof.
  intros Once Pos. induction l as [|b l IH]; simpl; [easy|].
  inversion_clear Once as [|? ? New Rest].
  destruct (Z.eqb_spec j (item b)) as [E|]; [|apply IH in Rest; lra].
  rewrite sum_zero, <- E; [lra|]. intros c I. destruct (Z.eqb_spec j (item c)); [|easy].
  destruct New. apply in_map_iff. exists c. split; congruence.
Qed.

Lemma paid_at_most hard stock x part (prices : table Q) :
  admissible hard stock x part -> (forall e, In e prices -> 0 <= snd e) ->
  sum (paid (fun j => get 0 j prices) x) part
  <= sum (fun e => snd e * inject_Z (stock (fst e))) prices.
Proof.
  intros [Stock Shared Each]. induction prices as [|[j p] prices IH]; simpl; intro Pos.
  { rewrite sum_zero; [easy|]. intros. apply sum_zero. intros. lra. }
  assert (P : 0 <= p) by (apply (Pos (j, p)); auto).
  assert (X : forall i j, 0 <= x i j) by apply Stock.
  specialize (Shared j).
  apply Qle_trans with (sum (fun a => p * x (id a) j
                                      + paid (fun j => get 0 j prices) x a) part).
  - apply sum_le. intros a [Once _ _ _]%Each.
    eapply Qle_trans; [|apply Qplus_le_l, (paid_one _ (fun k => p * x (id a) k) j Once)].
    + unfold paid. rewrite <- sum_plus. apply sum_le. intros b _. specialize (X (id a) (item b)).
      assert (0 <= get 0 (item b) prices) by (apply get_all; [easy|auto]).
      destruct (j =? item b)%Z; nra.
    + specialize (X (id a) j). nra.
  - rewrite sum_plus, sum_scale. apply Qplus_le_compat; [nra|auto].
Qed.
