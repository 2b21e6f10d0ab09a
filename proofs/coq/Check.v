(** The checking function, and the proof that it is sound in the sense of Statement.v. *)

From Coq Require Import Bool List Lqa QArith Qminmax.
From MBA Require Import Statement Faults Lists Sums Market Allocation Dual Units Tree Components.
Import ListNotations.

(** The certificate's [dual], [forest.x] and [proof]. *)
Record entry := { entry_agent : name; entry_bound : Q; tree : list node }.
Record evidence := { dual : table Q; primal : table (table Q); proof : option (list entry) }.

Definition check_entries hard stock part (listed : list entry) :=
  each listed (fun e =>
    let bids := existsb (fun a => match row a with [] => false | _ => true end) part in
    require bids && match listed with [_] => true | _ => false end
    else ProofComponent (entry_agent e) ;;
    check_tree hard stock part (entry_agent e) (entry_bound e) (tree e)).

(** Without a proof, the bound is the LP bound. With one, each component has its share of that,
    rounded down, or its entry's bound if that is less. *)
Definition check_bounds hard stock (known : index unit) all (c : claims) (e : evidence) :=
  let duals := index_of (dual e) in
  let alpha i := lookup 0 i duals in
  each (dual e) (fun d => require has (fst d) known else DualRange (fst d)) ;;
  each all (fun a => require in_range (alpha (id a)) (budget a) else DualRange (id a)) ;;
  match proof e with
  | None =>
    let lp := dual_bound stock alpha all in
    require Qeq_bool lp (lp_bound c) else DualBound lp ;;
    require Qeq_bool lp (bound c) else ConclusionBound lp
  | Some listed =>
    let labels := labels_of all in
    let shares := map (fun p => (p, dual_bound stock alpha (snd p))) (components labels all) in
    let lp := total snd shares in
    require Qeq_bool lp (lp_bound c) else DualBound lp ;;
    each listed (fun e => require has (entry_agent e) known else ProofComponent (entry_agent e)) ;;
    let by_label := index_of (map (fun e => (lookup 0%Z (entry_agent e) labels, e)) listed) in
    each shares (fun '(label, part, _) => check_entries hard stock part (entries by_label label)) ;;
    let proved := total (fun '(label, part, share) =>
                           fold_right (fun e => Qmin (entry_bound e)) (rounded_down part share)
                                      (entries by_label label)) shares in
    require Qeq_bool proved (bound c) else ConclusionBound proved
  end.

Definition check (s : sale) (given : table (table Q)) (c : claims) (e : evidence) : verdict fault :=
  let known := set_of (agents s) in
  check_sale s known ;;
  let stock := index_of (supply s) in
  let all := market s stock in
  let check_table := check_copies s known (set_of (items s)) stock all in
  check_whole given ;;
  check_table InAllocation (has_terms s) (hard_budgets s) given (claimed_value c) ;;
  check_table InForest true true (primal e) (lp_bound c) ;;
  check_bounds (hard_budgets s) (fun j => lookup 1%Z j stock) known all c e ;;
  require Qle_bool (bound c) (lp_bound c) else ConclusionBound (lp_bound c) ;;
  require match guarantee c with
          | Some g => Qle_bool (g * lp_bound c) (claimed_value c)
          | None => true
          end else ConclusionFloor.

Lemma check_bounds_sound hard stock known all c e x :
  check_bounds hard stock known all c e = Verified -> admissible hard stock x all ->
  sum (earned x) all <= lp_bound c /\ (whole x -> sum (earned x) all <= bound c).
Proof.
  unfold check_bounds. intros [_ [Each H]%both]%both Adm.
  pose proof (fun a I => required _ _ (each_spec _ _ Each a I)) as Range.
  destruct (proof e) as [listed|].
  2: { apply both in H as [<-%required%Qeq_bool_iff <-%required%Qeq_bool_iff].
       split; intros; now apply (dual_bound_sound hard). }
  apply both in H as [<-%required%Qeq_bool_iff [_ [Trees <-%required%Qeq_bool_iff]%both]%both].
  pose proof (components_keep (labels_of all) all) as Keep.
  pose proof (fun p I => admissible_part _ _ _ _ _ _ Adm Keep (in_map snd _ p I)) as Part.
  assert (Share : forall p, In p (components (labels_of all) all) -> sum (earned x) (snd p)
                  <= dual_bound stock (fun i => lookup 0 i (index_of (dual e))) (snd p)).
  { intros p I. apply (dual_bound_sound hard); auto.
    intros a Ia. apply Range. rewrite <- Keep. apply in_concat. eauto using in_map. }
  rewrite <- (sum_order _ _ _ Keep), sum_concat, !total_spec, !sum_map.
  split; [now apply sum_le|]. intro Whole. apply sum_le. intros [label part] I.
  specialize (Part _ I). specialize (Share _ I).
  pose proof (each_spec _ _ Trees _ (in_map _ _ _ I)) as Entries.
  simpl in Entries, Part, Share |- *.
  set (own := entries _ label) in *.
  assert (Bounds : forall n, In n own -> sum (earned x) part <= entry_bound n).
  { intros n [_ Tree]%(each_spec _ _ Entries)%both. eapply check_tree_sound; eauto. }
  clear Entries.
  induction own; simpl in *; [eapply rounded_down_sound; eauto|apply Q.min_glb; auto].
Qed.

Theorem check_sound : sound check.
Proof.
  intros s given c e [[Formed Stock]%check_sale_sound H]%both. cbv zeta in H.
  rewrite market_spec in H.
  apply both in H as [Whole%check_whole_sound [Given [Primal [Bounds H]%both]%both]%both].
  apply both in H as [Lp%required%Qle_bool_iff Floor%required].
  apply check_copies_sound in Given as (Supply & Offers & Budgets & Value); auto.
  apply check_copies_sound in Primal as (LpSupply & LpOffers & LpBudgets & LpValue); auto.
  assert (Bound : forall y, in_supply s y -> (hard_budgets s = true -> in_budgets s y) ->
                            value s y <= lp_bound c /\ (whole y -> value s y <= bound c)).
  { intros y S B. destruct (to_admissible s y Formed S B) as (x & [Within Shared Each] & -> & W).
    apply check_bounds_sound with (x := x) in Bounds; [tauto|].
    split; auto; intros; rewrite lookup_index; [apply Within|apply Shared]. }
  unfold true_claims, feasible, lp_feasible. do 3 (split; [auto|]). repeat split; auto.
  - intros y Y. apply Bound; tauto.
  - intros y Y. apply Bound; tauto.
  - exists (listed (primal e)). auto.
  - rewrite <- Value. now apply Bound.
  - intros g G. rewrite G in Floor. now apply Qle_bool_iff.
Qed.
