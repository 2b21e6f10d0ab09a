(** What every bound is about, in all versions: agents with bids, each of which uses up one item and
    perhaps some limits. At any prices, the agents pay at most the price of all that there is. *)

From Coq Require Import Bool Lia List Lqa Permutation QArith Qminmax.
From MBA Require Import Statement Lists Sums.
Import ListNotations.

(** Without rules, a bid has all the agent's live offers on an item, and its [place] is 0. With
    rules it is one offer. It wins nothing or at least [least] copies, and [weights] says what each
    copy counts toward each limit. Amounts are of type [A]: rationals, or whole numbers of a
    unit. *)
Record bid A := { item : name; place : Z; offers : list (A * Z); least : Z; weights : table Q }.
Record agent A := { id : name; budget : option A; row : list (bid A) }.
Arguments item {A}.
Arguments place {A}.
Arguments offers {A}.
Arguments least {A}.
Arguments weights {A}.
Arguments id {A}.
Arguments budget {A}.
Arguments row {A}.

(** Whether budgets are hard, each item's supply, and each limit's size. *)
Record setting := { hard : bool; stock : name -> Z; extent : Z -> Q }.

(** Copies by agent, item and place. *)
Definition holding := name -> name -> Z -> Q.
Definition got {A C} (x : name -> name -> Z -> C) (i : name) (b : bid A) := x i (item b) (place b).

Definition spent (x : holding) (a : agent Q) :=
  sum (fun b => worth (offers b) (got x (id a) b)) (row a).
Definition earned x a := capped (budget a) (spent x a).

Global Instance capped_proper budget : Proper (Qeq ==> Qeq) (capped budget).
Proof. intros p q E. destruct budget; simpl; now rewrite E. Qed.

Global Instance fits_proper budget : Proper (Qeq ==> eq) (fits budget).
Proof. intros p q E. destruct budget; simpl; now rewrite ?E. Qed.

Global Instance worth_proper l : Proper (Qeq ==> Qeq) (worth l).
Proof.
  induction l as [|[b n] l IH]; intros p q E; simpl; [easy|].
  do 2 compare_next; try lra; now rewrite E.
Qed.

Lemma positive_spec q : positive q = true -> 0 < q.
Proof. unfold positive. now compare_next. Qed.

Definition proper (o : Q * Z) := 0 < fst o /\ (0 <= snd o)%Z.

Lemma offered_nonneg l : Forall proper l -> (0 <= count snd l)%Z.
Proof. rewrite Forall_forall. intro H. apply count_nonneg. intros. now apply H. Qed.

Lemma worth_zero l : Forall proper l -> worth l 0 == 0.
Proof. destruct 1 as [|[b n] l [_ N%inject_nonneg]]; simpl in *; [easy|]. compare_next; lra. Qed.

(** * Sums over all bids. A resource is an item or a limit. *)

Definition on_item {A} (b : bid A) : table Q := [(item b, 1)].
Definition weight_on (r : Z) (t : table Q) := sum (fun e => if (fst e =? r)%Z then snd e else 0) t.
Definition priced (price : Z -> Q) (t : table Q) := sum (fun e => snd e * price (fst e)) t.
Definition no_negative (t : table Q) := forall e, In e t -> 0 <= snd e.

Lemma on_item_nonneg {A} (b : bid A) : no_negative (on_item b).
Proof. now intros e [<-|[]]. Qed.

Lemma weight_nonneg r t : no_negative t -> 0 <= weight_on r t.
Proof. intro H. apply sum_nonneg. intros e I. destruct (_ =? _)%Z; [auto|easy]. Qed.

Section Bids.
  Context {A : Type}.
  Implicit Type part : list (agent A).

  Definition every (P : name -> bid A -> Prop) part :=
    forall a b, In a part -> In b (row a) -> P (id a) b.
  Definition over (f : name -> bid A -> Q) part := sum (fun a => sum (f (id a)) (row a)) part.

  Lemma over_le f g part : every (fun i b => f i b <= g i b) part -> over f part <= over g part.
  Proof. intro H. apply sum_le. intros. apply sum_le. auto. Qed.

  Lemma over_eq f g part : every (fun i b => f i b == g i b) part -> over f part == over g part.
  Proof. intro H. apply sum_eq. intros. apply sum_eq. auto. Qed.

  Lemma over_scale c f part : over (fun i b => c * f i b) part == c * over f part.
  Proof. unfold over. rewrite <- sum_scale. apply sum_eq. intros. apply sum_scale. Qed.

  Lemma over_plus f g part : over (fun i b => f i b + g i b) part == over f part + over g part.
  Proof. unfold over. rewrite <- sum_plus. apply sum_eq. intros. apply sum_plus. Qed.

  Variables (uses : bid A -> table Q) (copies : name -> bid A -> Q).

  Definition load part r := over (fun i b => weight_on r (uses b) * copies i b) part.

  (** The loads on all resources at once. *)
  Definition shares part : table Q :=
    flat_map (fun a => flat_map (fun b => let n := copies (id a) b in
                                          map (fun e => (fst e, snd e * n)) (uses b)) (row a)) part.
  Definition load_in (all : index Q) r := total (fun q => q) (entries all r).

  Lemma load_in_spec part r : load_in (index_of (shares part)) r == load part r.
  Proof.
    unfold load_in, shares. rewrite total_spec, entries_index, sum_map, sum_filter, sum_flat_map.
    apply sum_eq. intros a _. rewrite sum_flat_map. apply sum_eq. intros b _. unfold weight_on.
    rewrite sum_map, Qmult_comm, <- sum_scale. apply sum_eq. intros e _. simpl.
    destruct (_ =? _)%Z; lra.
  Qed.

  Lemma paid_at_most part size prices :
    (forall i b, 0 <= copies i b) -> every (fun _ b => no_negative (uses b)) part ->
    (forall r, load part r <= size r) -> no_negative prices ->
    over (fun i b => priced (fun r => get 0 r prices) (uses b) * copies i b) part
    <= priced size prices.
  Proof.
    intros Copies Uses Load. induction prices as [|[r p] prices IH]; intro Pos.
    { apply Qle_trans with (over (fun i b => 0 * 0) part); [|rewrite over_scale; simpl; lra].
      apply over_le. intros a b _ _. unfold priced. rewrite sum_zero; simpl; intros; lra. }
    assert (P : 0 <= p) by (apply (Pos (r, p)); now left).
    assert (Rest : no_negative prices) by (intros e I; apply Pos; now right).
    specialize (IH Rest). specialize (Load r).
    apply Qle_trans with (p * load part r
      + over (fun i b => priced (fun r => get 0 r prices) (uses b) * copies i b) part);
      [|apply Qplus_le_compat; [simpl; nra|exact IH]].
    unfold load. rewrite <- over_scale, <- over_plus. apply over_le. intros a b Ia Ib.
    rewrite Qmult_assoc, <- Qmult_plus_distr_l. apply Qmult_le_compat_r; auto.
    unfold priced, weight_on. rewrite <- sum_scale, <- sum_plus. apply sum_le.
    intros e W%(Uses a b Ia Ib). assert (0 <= get 0 (fst e) prices) by now apply get_all.
    simpl. rewrite (Z.eqb_sym r). destruct (_ =? _)%Z; nra.
  Qed.
End Bids.

(** * What the bounds assume of the copies, among all agents or only some *)

Definition within (x : holding) i (b : bid Q) :=
  (got x i b == 0 \/ inject_Z (least b) <= got x i b)
    /\ got x i b <= inject_Z (count snd (offers b)).

Record lawful (g : setting) (x : holding) (part : list (agent Q)) : Prop := {
  not_negative : forall i j k, 0 <= x i j k;
  covered : every (within x) part;
  in_stock : forall j, load on_item (got x) part j <= inject_Z (stock g j);
  in_limits : forall l, load weights (got x) part l <= extent g l;
  affordable : hard g = true -> forall a, In a part -> fits (budget a) (spent x a) = true }.

Definition tidy (part : list (agent Q)) :=
  every (fun _ b => Forall proper (offers b) /\ no_negative (weights b)) part.
Definition admissible g x part := tidy part /\ lawful g x part.

Lemma admissible_part g x all parts part :
  admissible g x all -> Permutation (concat parts) all -> In part parts -> admissible g x part.
Proof.
  intros [Tidy [Pos Covered Stock Limits Budgets]] P I.
  assert (Incl : forall p a, In p parts -> In a p -> In a all).
  { intros. rewrite <- P. apply in_concat. eauto. }
  assert (Less : forall uses r, every (fun _ b => no_negative (uses b)) all ->
                                load uses (got x) part r <= load uses (got x) all r).
  { intros uses r Uses. unfold load, over. rewrite <- (sum_order _ _ _ P), sum_concat.
    apply (sum_term (sum _)); auto. intros. do 2 (apply sum_nonneg; intros).
    apply Qmult_le_0_compat; [eapply weight_nonneg, Uses; eauto|apply Pos]. }
  split; [|split].
  - intros a b Ia%(Incl _ _ I). now apply (Tidy a).
  - exact Pos.
  - intros a b Ia%(Incl _ _ I). now apply Covered.
  - intro j. eapply Qle_trans, Stock. apply Less. intros a b _ _. apply on_item_nonneg.
  - intro l. eapply Qle_trans, Limits. apply Less. intros a b Ia Ib. now apply (Tidy a).
  - intros Hard a Ia%(Incl _ _ I). now apply Budgets.
Qed.
