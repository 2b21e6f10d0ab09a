(** The checking function, and the proof that it is sound in the sense of Statement.v. *)

From Coq Require Import Bool Lia List Lqa QArith Qround.
From MBA Require Import Statement Faults Lists Sums Market Dual Bids Allocation Units Multiples
  Bound Limits Offers Awards.
Import ListNotations.

(** The certificate's [dual], [forest.x] and [proof]. *)
Record evidence := { dual : table Q; primal : table (table Q); proof : option (list entry) }.

(** A sale's agents, items and supply, as indexes. *)
Record names := { known : index unit; for_sale : index unit; stocks : index Z }.
Definition names_of s :=
  {| known := set_of (agents s); for_sale := set_of (items s); stocks := index_of (supply s) |}.

Definition setting_of s (n : names) (limits : list limit) : setting :=
  let by_number := index_of (numbered 0 limits) in
  {| hard := hard_budgets s; stock j := lookup 1%Z j (stocks n);
     extent l := at_most (lookup no_limit l by_number) |}.

Definition check_totals s n all alpha given (c : claims) (e : evidence) :=
  check_whole given ;;
  check_copies s (known n) (for_sale n) (stocks n) all InAllocation (has_terms s) (hard_budgets s)
               given (claimed_value c) ;;
  check_bound (setting_of s n []) (fun _ => 1%Z) (fun a => if row a then [] else [id a]) alpha all
              (proof e) (bound c).

Definition check_by_offer s n alpha given (c : claims) (e : evidence) :=
  let all := offer_market s (stocks n) in
  let g := setting_of s n (limits s) in
  let all_multiples := index_of (multiples s) in
  let multiple j := lookup 1%Z j all_multiples in
  check_rules s all ;;
  check_table s (known n) (for_sale n) multiple given ;;
  check_lawful g (rational (looked_up (awards_index given))) all (claimed_value c) ;;
  check_bound g multiple (fun a => map item (row a)) alpha (flat_map bounded all) (proof e)
    (bound c).

Definition check_lp s n all alpha (c : claims) (e : evidence) :=
  check_copies s (known n) (for_sale n) (stocks n) all InForest true true (primal e) (lp_bound c) ;;
  each (dual e) (fun d => require has (fst d) (known n) else DualRange (fst d)) ;;
  check_range alpha all ;;
  let lp := dual_bound (stock (setting_of s n [])) alpha all in
  require Qeq_bool lp (lp_bound c) else DualBound lp.

Definition check (s : sale) (allocated : given) (c : claims) (e : evidence) : verdict fault :=
  let n := names_of s in
  check_sale s (known n) ;;
  let all := market s (stocks n) in
  let duals := index_of (dual e) in
  let alpha i := lookup 0 i duals in
  check_lp s n all alpha c e ;;
  match allocated with
  | Totals t => check_totals s n all alpha t c e
  | ByOffer t => check_by_offer s n alpha t c e
  end ;;
  require Qle_bool (bound c) (lp_bound c) else ConclusionBound (lp_bound c) ;;
  require match guarantee c with
          | Some g => Qle_bool (g * lp_bound c) (claimed_value c)
          | None => true
          end else ConclusionFloor.

Section Sound.
  Variables (s : sale) (alpha : name -> Q) (c : claims) (e : evidence).
  Hypotheses (Formed : well_formed s) (Stock : forall j, (0 <= supply_of s j)%Z).
  Local Notation all := (map (agent_of s) (agents s)).

  Lemma stock_of limits j : stock (setting_of s (names_of s) limits) j = supply_of s j.
  Proof. apply lookup_index. Qed.

  Lemma extent_of limits l : extent (setting_of s (names_of s) limits) l =
    at_most (limit_at limits l).
  Proof. simpl. now rewrite lookup_index. Qed.

  Definition without_rules y :=
    to_admissible s (setting_of s (names_of s) []) y eq_refl (stock_of [])
      (fun _ => Qle_refl 0) Formed.

  Lemma check_lp_sound : check_lp s (names_of s) all alpha c e = Verified ->
    (forall x, lp_feasible s x -> value s x <= lp_bound c)
    /\ exists x, lp_feasible s x /\ value s x == lp_bound c.
  Proof.
    intros [Primal [_ [Range Lp%required%Qeq_bool_iff]%both]%both]%both. split.
    - intros y (S & _ & B). destruct (without_rules y S (fun _ => B)) as (x & Adm & -> & _).
      rewrite <- Lp. apply dual_bound_sound; auto. now intros a ?%(each_spec _ _ Range)%required.
    - apply check_copies_sound in Primal as (? & ? & ? & ?); auto.
      exists (listed (primal e)). unfold lp_feasible. auto.
  Qed.

  Lemma check_totals_sound t : check_totals s (names_of s) all alpha t c e = Verified ->
    feasible s (listed t) /\ value s (listed t) == claimed_value c
    /\ forall x, feasible s x -> value s x <= bound c.
  Proof.
    intros [Whole%check_whole_sound [Given Bound]%both]%both.
    apply check_copies_sound in Given as (Supply & Offers & Budgets & Value); auto.
    split; [easy|]. split; auto. intros y (W & S & _ & B).
    destruct (without_rules y S B) as (x & Adm & -> & Integers).
    apply check_bound_sound with (z := fun i j _ => Qfloor (x i j)) (2 := Bound); auto.
    - split; [easy|]. intros i j k. unfold as_holding. destruct (Integers W i j) as [n E].
      now rewrite Z.mul_1_l, E, Qfloor_Z.
    - now left.
  Qed.

  Lemma check_by_offer_sound t : check_by_offer s (names_of s) alpha t c e = Verified ->
    one_count_each s t /\ keeps_rules s (by_offer t) /\ revenue s (by_offer t) == claimed_value c
    /\ forall y, keeps_rules s y -> revenue s y <= bound c.
  Proof.
    unfold check_by_offer. cbn [stocks names_of]. rewrite offer_market_spec.
    intros [(Names & Sizes & Multiples & Signs)%check_rules_sound
            [Table [Given Bound]%both]%both]%both.
    pose proof (fun y x => rules_spec s (setting_of s (names_of s) (limits s)) y x eq_refl
                                      (stock_of _) (extent_of _) Names Signs) as Rules.
    apply check_table_sound in Table as [Shape Counts]; [|intro; now rewrite lookup_index].
    assert (Same : forall i j k, rational (looked_up (awards_index t)) i j k =
            inject_Z (by_offer t i j k))
      by (intros; unfold rational; now rewrite looked_up_spec).
    apply check_lawful_sound in Given as [Lawful Value].
    2: { intros. rewrite Same. apply inject_nonneg, Counts. }
    2: { intro. now rewrite stock_of. }
    2: { intro. now rewrite extent_of. }
    split; [easy|]. split; [|split].
    - apply (Rules _ _ Same); auto; intros; rewrite <- ?lookup_index; apply Counts.
    - rewrite <- Value. eapply revenue_spec; eauto. apply Counts.
    - intros y Keeps. pose proof (proj1 Keeps) as Steps.
      apply (Rules y (rational y)) in Keeps; [|easy|apply Steps..].
      erewrite (revenue_spec s _ y (rational y)); [|easy|apply Steps|apply Keeps].
      destruct (bounded_sound _ _ _ Signs Keeps) as [Adm ->].
      apply check_bound_sound with (z := fun i j k => (y i j k / get 1 j (multiples s))%Z)
        (2 := Bound);
        auto using bounded_divisible.
      split; intros; rewrite lookup_index; auto. destruct (Steps i j k) as [_ [m E]].
      specialize (Multiples j). unfold rational. now rewrite E, Z.div_mul, Z.mul_comm by lia.
  Qed.
End Sound.

Theorem check_sound : sound check.
Proof.
  intros s allocated c e [[Formed Stock]%check_sale_sound H]%both. cbv zeta in H.
  cbn [stocks names_of] in H. rewrite market_spec in H.
  apply both in H as [Lp [Given [Under%required%Qle_bool_iff Floor%required]%both]%both].
  apply check_lp_sound in Lp as [Most Reached]; auto.
  assert (Guarantee : forall g, guarantee c = Some g -> g * lp_bound c <= claimed_value c).
  { intros g G. rewrite G in Floor. now apply Qle_bool_iff. }
  unfold true_claims. destruct allocated as [t|t].
  - apply check_totals_sound in Given as (Feasible & Value & Bound); auto.
    pose proof (Bound _ Feasible) as Own. rewrite Value in Own. tauto.
  - apply check_by_offer_sound in Given as (Shape & Feasible & Value & Bound); auto.
    pose proof (Bound _ Feasible) as Own. rewrite Value in Own. tauto.
Qed.
