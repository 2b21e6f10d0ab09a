(** The awards of a sale with rules keep to the rules and earn their value. *)

From Coq Require Import Bool Lia List Lqa QArith.
From MBA Require Import Statement Faults Lists Sums Market Units Limits Offers.
Import ListNotations.

Definition check_rules s (all : list (agent Q)) :=
  require forallb names_once (limits s) && forallb (fun l => Qle_bool 0 (at_most l)) (limits s)
          && forallb (fun e => 0 <? snd e)%Z (multiples s)
          && forallb (fun a => forallb signs_right (row a)) all else InstanceRules.

Lemma check_rules_sound s all : check_rules s all = Verified ->
  forallb names_once (limits s) = true /\ (forall n, 0 <= at_most (limit_at (limits s) n))
  /\ (forall j, 0 < get 1 j (multiples s))%Z /\ every (fun _ b => signs_right b = true) all.
Proof.
  intros [[[Names Sizes]%andb_prop Multiples]%andb_prop Signs]%required%andb_prop.
  split; auto. rewrite forallb_forall in *. repeat split.
  - apply (limit_at_all _ (fun l => 0 <= at_most l)); [easy|]. intros.
    now apply Qle_bool_iff, Sizes.
  - intro j. apply (get_all (Z.lt 0)); [easy|]. intros e ?%Multiples. lia.
  - intros a b Ia%Signs. now apply forallb_forall with (x := b).
Qed.

(** * The table of awards *)

Definition on_entries {A B} (f : A -> B) (t : table A) := map (fun e => (fst e, f (snd e))) t.

Definition awards_index (t : table (table (list Z))) :=
  index_of (on_entries (fun r => index_of (on_entries (fun l => index_of (numbered 0 l)) r)) t).
Definition looked_up (t : index (index (index Z))) : awards :=
  fun i j k => lookup 0%Z k (lookup Tip j (lookup Tip i t)).

Lemma lookup_nested {A B} (f : list A -> index B) k t : f [] = Tip ->
  lookup Tip k (index_of (on_entries f t)) = f (get [] k t).
Proof.
  intro Empty. rewrite lookup_index. induction t as [|[n a] t]; simpl; auto.
  now destruct (n =? k)%Z.
Qed.

Lemma looked_up_spec t i j k : looked_up (awards_index t) i j k = by_offer t i j k.
Proof.
  unfold looked_up, awards_index, by_offer. rewrite (@lookup_nested (name * list Z)) by easy.
  rewrite (@lookup_nested Z) by easy. apply lookup_index.
Qed.

Definition check_table s (known for_sale : index unit) (multiple : name -> Z)
  (t : table (table (list Z))) :=
  let all_bids := index_of (bids s) in
  each t (fun r =>
    let i := fst r in
    let own := index_of (lookup [] i all_bids) in
    require has i known else InAllocation (Stranger i) ;;
    each (snd r) (fun e =>
      let j := fst e in
      require has j for_sale && forallb (Z.leb 0) (snd e) else InAllocation (NoCopies i j) ;;
      require has j own && (length (snd e) =? length (lookup [] j own))%nat
      else InAllocation (OtherOffers i j) ;;
      require forallb (fun n => n mod multiple j =? 0)%Z (snd e)
        else InAllocation (NoMultiple i j))).

Lemma check_table_sound s known for_sale multiple t :
  check_table s known for_sale multiple t = Verified -> (forall j, 0 < multiple j)%Z ->
  one_count_each s t /\ forall i j k, (0 <= by_offer t i j k /\ (multiple j | by_offer t i j k))%Z.
Proof.
  intros H Pos.
  assert (Entry : forall i j, let l := get [] j (get [] i t) in
            l = [] \/ length l = length (get [] j (bids_of s i))
                      /\ forall n, In n l -> (0 <= n /\ (multiple j | n))%Z).
  { intros i j. cbv zeta. destruct (get_cases [] i t) as [->|Row]; [now left|].
    destruct (get_cases [] j (get [] i t)) as [|I]; [now left|right].
    apply (each_spec _ _ H), both in Row as [_ Row]. apply (each_spec _ _ Row), both in I
      as [[_ Signs]%required%andb_prop [[_ Length]%required%andb_prop Steps%required]%both].
    cbn [fst snd] in *. rewrite !lookup_index in Length. split; [now apply Nat.eqb_eq|].
    rewrite forallb_forall in *. intros n I. specialize (Pos j).
    split; [now apply Z.leb_le, Signs|]. apply Z.mod_divide, Z.eqb_eq, Steps, I. lia. }
  split; [intros i j; specialize (Entry i j); simpl in Entry; tauto|]. intros i j k.
  apply (get_all (fun n => 0 <= n /\ (multiple j | n))%Z); [split; [easy|apply Z.divide_0_r]|].
  intros e I%numbered_in. destruct (Entry i j) as [E|[_ All]]; auto. now rewrite E in I.
Qed.

(** * The awards in the market *)

Section Lawful.
  Variables (g : setting) (x : holding) (all : list (agent Q)).

  Definition check_loads uses (size : Z -> Q) (blame : Z -> copies_fault) :=
    let used := shares uses (got x) all in
    let by_resource := index_of used in
    each (names_in used) (fun r =>
      require Qle_bool (load_in by_resource r) (size r) else InAllocation (blame r)).

  Lemma check_loads_sound uses size blame : check_loads uses size blame = Verified ->
    (forall r, 0 <= size r) -> forall r, load uses (got x) all r <= size r.
  Proof.
    intros H Size r. rewrite <- load_in_spec.
    destruct (has r (index_of (shares uses (got x) all))) eqn:Has.
    - now apply has_index, names_in_all, (each_spec _ _ H), required, Qle_bool_iff in Has.
    - unfold has, load_in in *. destruct (entries _ r); [|easy]. rewrite total_spec. apply Size.
  Qed.

  Definition check_award i (b : bid Q) :=
    let n := got x i b in
    require Qle_bool n (inject_Z (count snd (offers b)))
      else InAllocation (OverOffers i (item b)) ;;
    require Qeq_bool n 0 || Qle_bool (inject_Z (least b)) n
      else InAllocation (UnderMinimum i (item b)).

  Definition check_lawful (claimed : Q) :=
    each all (fun a => each (row a) (check_award (id a))) ;;
    check_loads on_item (fun j => inject_Z (stock g j)) OverSupply ;;
    check_loads weights (extent g) OverLimit ;;
    let bills :=
      map (fun a => (a, total (fun b => worth (offers b) (got x (id a) b)) (row a))) all in
    each (if hard g then bills else []) (fun '(a, bill) =>
      require fits (budget a) bill else InAllocation (OverBudget (id a))) ;;
    let earns := total (fun '(a, bill) => capped (budget a) bill) bills in
    require Qeq_bool earns claimed else InAllocation (OtherValue earns).

  Theorem check_lawful_sound claimed : check_lawful claimed = Verified ->
    (forall i j k, 0 <= x i j k) -> (forall j, 0 <= stock g j)%Z -> (forall l, 0 <= extent g l) ->
    lawful g x all /\ sum (earned x) all == claimed.
  Proof.
    intros [Each [Supply [Sizes [Budgets <-%required%Qeq_bool_iff]%both]%both]%both]%both Pos Stock
      Extent.
    split; [split; eauto using check_loads_sound|].
    - intros a b Ia%(each_spec _ _ Each) [Most%required Least%required]%(each_spec _ _ Ia)%both.
      unfold within. now rewrite <- Qeq_bool_iff, <- !Qle_bool_iff, <- orb_true_iff.
    - apply (check_loads_sound _ _ _ Supply). auto using inject_nonneg.
    - intros Hard a I. rewrite Hard in Budgets.
      apply (fun H => required _ _ (each_spec _ _ Budgets _ (in_map _ _ a H))) in I.
      now rewrite total_spec in I.
    - rewrite total_spec, sum_map. apply sum_eq. intros. now rewrite total_spec.
  Qed.
End Lawful.
