(** The sale is well formed, and a table of copies keeps to its rules and earns its value. *)

From Coq Require Import Bool Lia List Lqa QArith.
From MBA Require Import Statement Faults Lists Sums Market Bids.
Import ListNotations.

Definition check_sale s (known : index unit) :=
  require distinct (agents s) else FormatRepeat ;;
  each (bids s) (fun r => require has (fst r) known else InstanceBudget (fst r) ;;
                          require distinct (keys (snd r)) else FormatRepeat) ;;
  each (supply s) (fun e => require (0 <=? snd e)%Z else InstanceSupply (fst e)) ;;
  each (budgets s) (fun e => require fits (snd e) 0 else InstanceBudget (fst e)) ;;
  each (reserves s) (fun e => require Qle_bool 0 (snd e) else InstanceReserve (fst e)).

Lemma check_sale_sound s : check_sale s (set_of (agents s)) = Verified ->
  well_formed s /\ forall j, (0 <= supply_of s j)%Z.
Proof.
  intros [Agents%required [Bids [Supply _]%both]%both]%both. repeat split.
  - intros i (r & <- & I)%in_map_iff.
    now apply (each_spec _ _ Bids), both in I as [?%required%has_set _].
  - now apply distinct_spec.
  - intro i. apply (get_all (fun r => NoDup (keys r))); [constructor|]. intros r I.
    now apply (each_spec _ _ Bids), both in I as [_ ?%required%distinct_spec].
  - intro j. apply (get_all (Z.le 0)); [easy|]. intros e I%(each_spec _ _ Supply)%required. lia.
Qed.

(** * What the agents win *)

Fixpoint quick_worth (l : list (Q * Z)) (copies : Q) : Q :=
  match l with
  | [] => 0
  | (p, n) :: lower => if Qle_bool copies (inject_Z n) then p * copies
                       else plus (p * inject_Z n) (quick_worth lower (copies - inject_Z n))
  end.

Definition quick_spent (given : index (table Q)) (a : agent Q) :=
  let own := index_of (lookup [] (id a) given) in
  lowest_terms (total (fun b => match entries own (item b) with
                                | [] => 0
                                | copies :: _ => quick_worth (offers b) copies
                                end) (row a)).

Lemma quick_spent_spec s given i : (forall j, (0 <= supply_of s j)%Z) ->
  quick_spent (index_of given) (agent_of s i) == won s (listed given) i.
Proof.
  intro Stock. rewrite <- spent_won. unfold quick_spent. rewrite lowest_terms_spec, total_spec.
  apply sum_eq. intros b [(j & <- & _)%in_map_iff _]%filter_In.
  unfold got, as_holding, listed. simpl.
  rewrite lookup_index, <- (lookup_index 0). unfold lookup, table.
  destruct (entries _ j) as [|k more]; simpl.
  - symmetry. now apply worth_zero, offers_proper.
  - revert k. induction (offers_of s i j) as [|[p n] l IH]; intro k; simpl; [easy|].
    compare_next; now rewrite ?plus_spec, ?IH.
Qed.

(** * The rules on copies, which are the same for the allocation and for the LP's solution *)

Section Copies.
  Variables (s : sale) (known for_sale : index unit) (stock : index Z) (all : list (agent Q)).
  Variable blame : copies_fault -> fault.

  Definition check_names (given : table (table Q)) :=
    each given (fun r =>
      require has (fst r) known else blame (Stranger (fst r)) ;;
      each (snd r) (fun e =>
        require has (fst e) for_sale && Qle_bool 0 (snd e) else blame (NoCopies (fst r) (fst e)))).

  Definition check_supply (given : index (table Q)) :=
    let copies := flat_map (fun i => lookup [] i given) (agents s) in
    let by_item := index_of copies in
    each (names_in copies) (fun j =>
      require Qle_bool (total (fun n => n) (entries by_item j)) (inject_Z (lookup 1%Z j stock))
      else blame (OverSupply j)).

  Definition offered (a : agent Q) := map (fun b => (item b, count snd (offers b))) (row a).

  Definition check_offers (given : index (table Q)) (a : agent Q) :=
    let most := index_of (offered a) in
    each (lookup [] (id a) given) (fun e =>
      require Qle_bool (snd e) (inject_Z (lookup 0%Z (fst e) most))
      else blame (OverOffers (id a) (fst e))).

  Definition check_copies (keep_offers keep_budgets : bool) table (claimed : Q) :=
    let given := index_of table in
    check_names table ;;
    check_supply given ;;
    each (if keep_offers then all else []) (check_offers given) ;;
    let bills := map (fun a => (a, quick_spent given a)) all in
    each (if keep_budgets then bills else []) (fun '(a, bill) =>
      require fits (budget a) bill else blame (OverBudget (id a))) ;;
    let earns := total (fun '(a, bill) => capped (budget a) bill) bills in
    require Qeq_bool earns claimed else blame (OtherValue earns).
End Copies.

Definition check_whole (given : table (table Q)) :=
  each given (fun r => each (snd r) (fun e => require (QDen (snd e) =? 1)%Z else FormatCount)).

Lemma check_whole_sound given : check_whole given = Verified -> whole (listed given).
Proof.
  intros H i j. unfold listed. destruct (get_cases [] i given) as [->|I]; [now exists 0%Z|].
  apply (get_all (fun q => exists n, q == inject_Z n)); [now exists 0%Z|].
  intros e E%(each_spec _ _ (each_spec _ _ H _ I))%required%Z.eqb_eq.
  exists (Qnum (snd e)). unfold Qeq. now rewrite E.
Qed.

Lemma names_sound s blame given :
  check_names (set_of (agents s)) (set_of (items s)) blame given = Verified ->
  forall i e, In e (get [] i given) -> 0 <= snd e /\ In i (agents s) /\ In (fst e) (items s).
Proof.
  intros H i e. destruct (get_cases [] i given) as [->|I]; [easy|]. intro Ie.
  apply (each_spec _ _ H), both in I as [?%required%has_set Row].
  apply (each_spec _ _ Row), required, andb_prop in Ie as [?%has_set ?%Qle_bool_iff]. auto.
Qed.

Lemma supply_sound s blame given :
  check_supply s (index_of (supply s)) blame (index_of given) = Verified ->
  (forall i e, In e (get [] i given) -> 0 <= snd e) -> (forall j, (0 <= supply_of s j)%Z) ->
  forall j, sum (fun i => listed given i j) (agents s) <= inject_Z (supply_of s j).
Proof.
  unfold check_supply. set (copies := flat_map _ _). intros H Pos Stock j.
  apply Qle_trans with (sum (fun n => n) (entries (index_of copies) j)).
  - rewrite entries_index. unfold copies. clear H copies.
    induction (agents s) as [|i l IH]; simpl; [easy|].
    rewrite filter_app, map_app, sum_app, lookup_index. apply Qplus_le_compat; auto.
    unfold listed. specialize (Pos i). induction (get [] i given) as [|[k n] r IHr]; simpl; [easy|].
    destruct (k =? j)%Z; simpl in *; auto. rewrite <- (Qplus_0_r n) at 1. apply Qplus_le_r.
    apply sum_nonneg. intros m (e & <- & [? _]%filter_In)%in_map_iff. auto.
  - destruct (has j (index_of copies)) eqn:Has.
    + apply has_index, names_in_all, (each_spec _ _ H), required, Qle_bool_iff in Has.
      now rewrite lookup_index, total_spec in Has.
    + unfold has in Has. destruct (entries _ j); [apply inject_nonneg, Stock|easy].
Qed.

Lemma offered_spec s i j : (0 <= supply_of s j)%Z ->
  (get 0 j (offered (agent_of s i)) <= count snd (offers_of s i j))%Z.
Proof.
  intro Stock. destruct (get_cases 0%Z j (offered (agent_of s i))) as [->|I].
  - now apply offered_nonneg, offers_proper.
  - apply in_map_iff in I as (b & E & [(k & <- & _)%in_map_iff _]%filter_In).
    injection E as -> <-. easy.
Qed.

Theorem check_copies_sound s blame keep_offers keep_budgets given claimed :
  check_copies s (set_of (agents s)) (set_of (items s)) (index_of (supply s))
               (map (agent_of s) (agents s)) blame keep_offers keep_budgets given claimed
  = Verified -> (forall j, (0 <= supply_of s j)%Z) ->
  let x := listed given in
  in_supply s x /\ (keep_offers = true -> in_offers s x) /\ (keep_budgets = true -> in_budgets s x)
  /\ value s x == claimed.
Proof.
  intros [H [Supply [Offers [Budgets Value%required%Qeq_bool_iff]%both]%both]%both]%both Stock.
  pose proof (names_sound _ _ _ H) as Names. repeat split.
  - intros i j. unfold listed.
    destruct (get_cases 0 j (get [] i given)) as [->|I%Names]; [now left|auto].
  - eapply supply_sound; eauto. apply Names.
  - intros -> i j. unfold listed. destruct (get_cases 0 j (get [] i given)) as [->|I].
    { now apply inject_nonneg, offered_nonneg, offers_proper. }
    destruct (Names _ _ I) as (_ & Agent%(in_map (agent_of s))%(each_spec _ _ Offers) & _).
    unfold check_offers in Agent. rewrite lookup_index in Agent.
    apply (each_spec _ _ Agent), required, Qle_bool_iff in I. rewrite lookup_index in I.
    apply (Qle_trans _ _ _ I). rewrite <- Zle_Qle. now apply offered_spec.
  - intros -> i I. rewrite map_map in Budgets.
    apply (fun H => required _ _ (each_spec _ _ Budgets _ (in_map _ _ i H))) in I.
    now rewrite quick_spent_spec in I.
  - rewrite <- Value, total_spec, !sum_map. apply sum_eq. intros. now rewrite quick_spent_spec.
Qed.
