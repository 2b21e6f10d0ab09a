(** The claimed bound. Without a proof it is the LP bound. With one, each component has its share of
    that, rounded down, or its entry's bound if that is less. *)

From Coq Require Import Bool List Lqa QArith Qminmax.
From MBA Require Import Statement Faults Lists Sums Market Dual Units Multiples Tree Components.
Import ListNotations.

(** An entry names its component by an agent, or in a sale with rules by an item. *)
Record entry := { entry_name : name; entry_bound : Q; tree : list node }.

Section Bound.
  Variables (g : setting) (multiple : name -> Z) (names : agent Q -> list name) (alpha : name -> Q).

  Definition node_in_multiples (n : node) :=
    match n with
    | Branch i j k cut => Branch i j k (cut / multiple j)
    | Prices of_items of_limits =>
      Prices (map (fun e => (fst e, snd e * inject_Z (multiple (fst e)))) of_items) of_limits
    | _ => n
    end.

  Definition check_entries part (listed : list entry) :=
    each listed (fun e =>
      require match listed with [_] => true | _ => false end else ProofComponent (entry_name e) ;;
      check_tree (stock_in_multiples multiple g) (map (in_multiples multiple) part)
                 (entry_name e) (entry_bound e) (map node_in_multiples (tree e))).

  Definition bound_of part (listed : list entry) :=
    fold_right (fun e => Qmin (entry_bound e))
               (rounded_down (map (in_multiples multiple) part) (dual_bound (stock g) alpha part))
               listed.

  Definition check_bound all (proof : option (list entry)) (claimed : Q) :=
    let conclude proved := require Qeq_bool proved claimed else ConclusionBound proved in
    check_range alpha all ;;
    match proof with
    | None => conclude (dual_bound (stock g) alpha all)
    | Some listed =>
      let parts := components all in
      let labels := index_of (flat_map (fun p => map (fun n => (n, fst p)) (flat_map names (snd p)))
                                       parts) in
      each listed (fun e => require has (entry_name e) labels else ProofComponent (entry_name e)) ;;
      let by_label := index_of (map (fun e => (lookup 0%Z (entry_name e) labels, e)) listed) in
      each parts (fun p => check_entries (snd p) (entries by_label (fst p))) ;;
      conclude (total (fun p => bound_of (snd p) (entries by_label (fst p))) parts)
    end.

  Variables (x : holding) (z : awards).
  Hypothesis Steps : in_steps multiple x z.

  Lemma bound_of_sound part listed : check_entries part listed = Verified ->
    divisible multiple part -> admissible g x part ->
    sum (earned x) part <= dual_bound (stock g) alpha part ->
      sum (earned x) part <= bound_of part listed.
  Proof.
    intros Entries Divisible Adm. rewrite (value_in_multiples _ _ _ _ _ Steps Divisible Adm).
    apply (admissible_in_multiples _ _ _ _ _ Steps Divisible) in Adm. intro Share.
    pose proof (fun e I => check_tree_sound _ _ _ _ _ _
                  (proj2 (both _ _ (each_spec _ _ Entries e I))) Adm) as Bounds.
    clear Entries. induction listed; simpl in *.
    - apply rounded_down_sound; auto. apply Adm.
    - apply Q.min_glb; auto.
  Qed.

  Theorem check_bound_sound all proof claimed : check_bound all proof claimed = Verified ->
    divisible multiple all -> admissible g x all -> sum (earned x) all <= claimed.
  Proof.
    intros [Each H]%both Divisible Adm.
    pose proof (fun a I => required _ _ (each_spec _ _ Each a I)) as Range.
    destruct proof as [listed|].
    2: { apply required, Qeq_bool_iff in H as <-. now apply dual_bound_sound. }
    apply both in H as [_ [Trees <-%required%Qeq_bool_iff]%both].
    pose proof (components_keep all) as Keep.
    rewrite <- (sum_order _ _ _ Keep), sum_concat, total_spec, sum_map. apply sum_le. intros p I.
    pose proof (admissible_part _ _ _ _ _ Adm Keep (in_map snd _ p I)) as Part.
    assert (Incl : incl (snd p) all).
    { intros a Ia. rewrite <- Keep. apply in_concat. eauto using in_map. }
    apply bound_of_sound; auto using dual_bound_sound.
    - exact (each_spec _ _ Trees _ I).
    - intros a b Ia. apply (Divisible a); auto.
  Qed.
End Bound.
