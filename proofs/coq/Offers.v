(** The market of a sale with rules, in which each offer is a bid of its own. Awards keep the rules
    exactly if they are lawful there. *)

From Coq Require Import Bool Lia List Lqa QArith.
From MBA Require Import Statement Lists Sums Market Units Multiples Limits.
Import ListNotations.

Definition offer_bid hard means reserve stock (d : directory) (o : placed) : bid Q :=
  let pay := capped means (price (terms o)) in
  {| item := lot o; place := number o;
     offers := if allowed hard means reserve (terms o) then [(pay, asked stock (terms o))] else [];
     least := minimum (terms o); weights := weights_of d (bidder o) (lot o) pay |}.

Definition bid_of s o :=
  offer_bid (hard_budgets s) (budget_of s (bidder o)) (get 0 (lot o) (reserves s))
            (supply_of s (lot o)) (directory_of (limits s)) o.
Definition bidder_of s i : agent Q :=
  {| id := i; budget := budget_of s i; row := map (bid_of s) (offers_by s i) |}.

(** [map (bidder_of s) (agents s)], without searching through lists. *)
Definition offer_market s (stock : index Z) : list (agent Q) :=
  let all_budgets := index_of (budgets s) in
  let all_bids := index_of (bids s) in
  let all_reserves := index_of (reserves s) in
  let d := directory_of (limits s) in
  map (fun i =>
         let means := lookup None i all_budgets in
         let bid o := offer_bid (hard_budgets s) means (lookup 0 (lot o) all_reserves)
                                (lookup 1%Z (lot o) stock) d o in
         {| id := i; budget := means; row := map bid (placed_in i (lookup [] i all_bids)) |})
      (agents s).

Lemma own_offer s i o : In o (offers_by s i) -> bidder o = i.
Proof. now intros ([j bid] & _ & ([k t] & <- & _)%in_map_iff)%in_flat_map. Qed.

Lemma offer_market_spec s : offer_market s (index_of (supply s)) = map (bidder_of s) (agents s).
Proof.
  apply map_ext. intro i. unfold bidder_of. rewrite !lookup_index. f_equal.
  apply map_ext_in. intros o <-%own_offer. now rewrite !lookup_index.
Qed.

(** Prices and quantities are not negative. *)
Definition signs_right (b : bid Q) :=
  forallb (fun o => Qle_bool 0 (fst o) && (0 <=? snd o)%Z) (offers b)
  && forallb (fun e => Qle_bool 0 (snd e)) (weights b).

(** * The rules, in the market's terms *)

Section Rules.
  Variables (s : sale) (g : setting) (y : awards) (x : holding).
  Local Notation all := (map (bidder_of s) (agents s)).
  Hypotheses (Hard : hard g = hard_budgets s) (Stock : forall j, stock g j = supply_of s j).
  Hypothesis Extent : forall n, extent g n = at_most (limit_at (limits s) n).
  Hypothesis Names : forallb names_once (limits s) = true.
  Hypothesis Signs : every (fun _ b => signs_right b = true) all.
  Hypotheses (Same : forall i j k, x i j k = inject_Z (y i j k))
    (Pos : forall i j k, (0 <= y i j k)%Z).

  Lemma every_offer P : every P all <-> forall o, In o (all_offers s) -> P (bidder o) (bid_of s o).
  Proof.
    split; intro H.
    - intros o (i & I & Io)%in_flat_map. rewrite (own_offer _ _ _ Io).
      apply (H (bidder_of s i)); now apply in_map.
    - intros ? ? (i & <- & I)%in_map_iff (o & <- & Io)%in_map_iff. simpl.
      rewrite <- (own_offer _ _ _ Io) at 1. apply H, in_flat_map. eauto.
  Qed.

  Lemma got_award o : got x (bidder o) (bid_of s o) = inject_Z (award y o).
  Proof. apply Same. Qed.

  Lemma load_weighed uses r per_copy : (forall o, weight_on r (uses (bid_of s o)) == per_copy o) ->
    load uses (got x) all r == weighed y per_copy (all_offers s).
  Proof.
    intro H. unfold load, over, weighed, all_offers. rewrite sum_map, sum_flat_map. apply sum_eq.
    intros i _. cbn [row id bidder_of]. rewrite sum_map. apply sum_eq. intros o <-%own_offer.
    now rewrite got_award, H.
  Qed.

  Lemma within_spec o : In o (all_offers s) ->
    within x (bidder o) (bid_of s o) <-> award y o = 0%Z \/ may_win s o (award y o).
  Proof.
    intros [Sign _]%(proj1 (every_offer _) Signs)%andb_prop. unfold within, may_win.
    rewrite got_award, (inject_Z_injective _ 0), <- !Zle_Qle.
    assert (0 <= award y o)%Z by apply Pos. simpl in *. destruct (allowed _ _ _ _); simpl in *; lia.
  Qed.

  Lemma spent_spec i : every (within x) all -> In i (agents s) ->
    spent x (bidder_of s i) == bids_won s y i.
  Proof.
    intros Within I. unfold spent. cbn [row id bidder_of]. rewrite sum_map. apply sum_eq.
    intros o Io.
    destruct (Within (bidder_of s i) (bid_of s o)) as [_ Most]; [now apply in_map..|].
    apply own_offer in Io as <-. cbn [id bidder_of] in Most. rewrite got_award in *.
    assert (0 <= award y o)%Z by apply Pos. rewrite <- Zle_Qle in Most. simpl in *.
    destruct (allowed _ _ _ _); simpl in *.
    - now rewrite (proj2 (Qle_bool_iff _ _)) by (rewrite <- Zle_Qle; lia).
    - replace (award y o) with 0%Z by lia. ring.
  Qed.

  Lemma revenue_spec : lawful g x all -> revenue s y == sum (earned x) all.
  Proof.
    intro Lawful. rewrite sum_map. apply sum_eq. intros i I. unfold earned.
    rewrite spent_spec; auto; [easy|apply Lawful].
  Qed.

  Theorem rules_spec : (forall i j k, (get 1 j (multiples s) | y i j k))%Z ->
    keeps_rules s y <-> lawful g x all.
  Proof.
    intro Divides.
    assert (Items : forall j, load on_item (got x) all j
                              == weighed y (fun o => if (lot o =? j)%Z then 1 else 0)
                                (all_offers s)).
    { intro j. apply load_weighed. intro o. apply Qplus_0_r. }
    assert (Limits : forall n, load weights (got x) all n
                               == weighed y (toward s (limit_at (limits s) n)) (all_offers s)).
    { intro n. apply load_weighed. intro o. now apply weights_of_spec. }
    unfold keeps_rules.
    rewrite (limit_at_all (limits s) (fun l => weighed y (toward s l) (all_offers s) <= at_most l)).
    2: { unfold weighed. rewrite sum_zero; [easy|]. intros. apply Qmult_0_l. }
    split.
    - intros (_ & Each & Supply & Sizes & Budgets).
      assert (Within : every (within x) all)
        by (apply every_offer; intros; apply within_spec; auto).
      split; auto.
      + intros. rewrite Same. now apply inject_nonneg.
      + intro j. now rewrite Items, Stock.
      + intro n. now rewrite Limits, Extent.
      + rewrite Hard. intros H ? (i & <- & I)%in_map_iff. rewrite spent_spec; auto.
        now apply Budgets.
    - intros [_ Within Supply Sizes Budgets]. repeat split; auto.
      + intros o I. now apply within_spec, (every_offer (within x)).
      + intro j. now rewrite <- Items, <- Stock.
      + intro n. now rewrite <- Limits, <- Extent.
      + rewrite <- Hard. intros H i I. rewrite <- spent_spec by easy.
        now apply (Budgets H (bidder_of s i)), in_map.
  Qed.
End Rules.

(** * What the bounds see: the offers that earn something. An agent without a budget links nothing,
    so each of its offers becomes an agent of its own. *)

Definition earns (b : bid Q) := match offers b with [(p, _)] => positive p | _ => false end.

Definition bounded (a : agent Q) : list (agent Q) :=
  let with_row bids := {| id := id a; budget := budget a; row := bids |} in
  let earning := filter earns (row a) in
  if budget a then [with_row earning] else map (fun b => with_row [b]) earning.

Lemma bounded_every P all :
  every P all -> every (fun i b => P i b /\ earns b = true) (flat_map bounded all).
Proof.
  intros H c b (a & Ia & Ic)%in_flat_map Ib. unfold bounded in Ic. destruct (budget a).
  - destruct Ic as [<-|[]]. apply filter_In in Ib as []. split; auto. now apply (H a).
  - apply in_map_iff in Ic as (? & <- & []%filter_In). destruct Ib as [<-|[]]. split; auto.
    now apply (H a).
Qed.

Lemma bounded_over f all : (every (fun i b => 0 <= f i b) all) ->
  over f (flat_map bounded all) <= over f all.
Proof.
  intro Pos. unfold over. rewrite sum_flat_map. apply sum_le. intros a Ia.
  apply Qle_trans with (sum (f (id a)) (filter earns (row a))).
  - unfold bounded. destruct (budget a); [simpl; lra|]. rewrite sum_map. apply sum_le. simpl.
    intros. lra.
  - rewrite sum_filter. apply sum_le. intros b Ib. destruct (earns b); [lra|now apply Pos].
Qed.

Lemma bounded_divisible multiple all : divisible multiple (flat_map bounded all).
Proof.
  intros a b Ia Ib.
  destruct (bounded_every (fun _ _ => True) all (fun _ _ _ _ => I) a b Ia Ib) as [_ E].
  unfold earns in E. destruct (offers b) as [|[p n] [|]]; try easy. eauto.
Qed.

Theorem bounded_sound s g x : let all := map (bidder_of s) (agents s) in
  every (fun _ b => signs_right b = true) all -> lawful g x all ->
  admissible g x (flat_map bounded all) /\ sum (earned x) all
    == sum (earned x) (flat_map bounded all).
Proof.
  intros all Signs [Pos Within Supply Sizes Budgets].
  assert (Weights : every (fun _ b => no_negative (weights b)) all).
  { intros a b Ia [_ H]%(Signs a _ Ia)%andb_prop e I. rewrite forallb_forall in H.
    now apply Qle_bool_iff, H. }
  assert (Spent : forall a, In a all ->
            spent x a == sum (fun b => worth (offers b) (got x (id a) b)) (filter earns (row a))).
  { intros a Ia. rewrite sum_filter. apply sum_eq. intros b Ib.
    destruct (andb_prop _ _ (Signs a b Ia Ib)) as [Sign _]. revert Sign.
    generalize (got x (id a) b).
    apply in_map_iff in Ia as (i & <- & _). apply in_map_iff in Ib as (o & <- & _).
    unfold earns, positive. simpl. destruct (allowed _ _ _ _); simpl; [|easy].
    intros k [[?%Qle_bool_iff _]%andb_prop _]%andb_prop. set (p := capped _ _) in *.
    pose proof (le_cases p 0). destruct (Qle_bool p 0); [|easy].
    simpl. compare_next; (assert (p == 0) as -> by lra); lra. }
  assert (Less : forall uses r, every (fun _ b => no_negative (uses b)) all ->
                   load uses (got x) (flat_map bounded all) r <= load uses (got x) all r).
  { intros uses r Uses. apply bounded_over. intros a b Ia Ib.
    apply Qmult_le_0_compat; [now apply weight_nonneg, (Uses a)|apply Pos]. }
  split; [split; [|split; auto]|].
  - intros a b Ia Ib. split; [|now apply (bounded_every _ _ Weights a)].
    destruct (bounded_every _ _ Signs a b Ia Ib) as [[Sign _]%andb_prop E]. unfold earns in E.
    destruct (offers b) as [|[p n] [|]]; try easy. simpl in Sign.
    repeat constructor; simpl; [now apply positive_spec|lia].
  - intros a b Ia Ib. now apply (bounded_every _ _ Within).
  - intro j. eapply Qle_trans, Supply. apply Less. intros a b _ _. apply on_item_nonneg.
  - intro l. eapply Qle_trans, Sizes. now apply Less.
  - intros Hard c (a & Ia & Ic)%in_flat_map. specialize (Budgets Hard a Ia).
    rewrite Spent in Budgets by easy.
    unfold bounded in Ic. destruct (budget a); [now destruct Ic as [<-|[]]|].
    now apply in_map_iff in Ic as (? & <- & _).
  - rewrite sum_flat_map. apply sum_eq. intros a Ia. unfold earned at 1. rewrite Spent by easy.
    unfold bounded. destruct (budget a); [symmetry; apply Qplus_0_r|]. rewrite sum_map.
    apply sum_eq. intros. symmetry. apply Qplus_0_r.
Qed.
