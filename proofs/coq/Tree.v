(** The branching tree of one component. Every allocation keeps to the ranges of some leaf, and
    earns no more than that leaf's prices allow. *)

From Coq Require Import Bool Lia List Lqa QArith.
From MBA Require Import Statement Faults Lists Sums Market Knapsack Surplus Units.
Import ListNotations.
Local Open Scope Z_scope.

Inductive node :=
  | Branch (agent item : name) (at_most : Z)
  | Empty (item : name)
  | Overspent (agent : name)
  | Prices (prices : table Q).

(** For each agent and item that was branched on, the least and the most copies. *)
Definition ranges := index (index (Z * Z)).

Section Tree.
  Variables (hard : bool) (stock : name -> Z) (u : Q) (part : list (agent Z)).

  Definition own (r : ranges) i := lookup Tip i r.
  Definition range (mine : index (Z * Z)) j := lookup (0, stock j) j mine.
  Definition narrow (r : ranges) i j (to : Z * Z) : ranges := add i (add j to (own r i)) r.

  Definition lo mine (b : bid Z) := fst (lookup (0, 0) (item b) mine).
  Definition hi mine (b : bid Z) := Z.min (snd (range mine (item b))) (count snd (offers b)).
  Definition crossed mine b := has (item b) mine && (hi mine b <? lo mine b).

  Definition some_bid (r : ranges) (test : index (Z * Z) -> bid Z -> bool) :=
    existsb (fun a => has (id a) r && existsb (test (own r (id a))) (row a)) part.

  Definition is_bid i j :=
    existsb (fun a => (id a =? i) && existsb (fun b => item b =? j) (row a)) part.

  Definition is_empty r j :=
    (stock j <? count (fun a => fst (lookup (0, 0) j (own r (id a)))) part)
    || some_bid r (fun mine b => (item b =? j) && crossed mine b).

  Definition overspends (r : ranges) (a : agent Z) :=
    let mine := own r (id a) in
    negb (zfits (budget a) (count (fun b => zworth (offers b) (lo mine b)) (row a))).

  (** The specification prices [lo] copies even past the supply, where the offers here end. Such a
      node is empty, whatever they cost. *)
  Definition past_supply r (a : agent Z) :=
    existsb (fun b => stock (item b) <? lo (own r (id a)) b) (row a).

  Definition is_overspent r i :=
    hard && existsb (fun a => (id a =? i) && (overspends r a || past_supply r a)) part.

  (** * A leaf. Its amounts are whole numbers of [u / scale]. *)

  Definition choose scale (prices : index Z) mine (b : bid Z) : choice :=
    {| cost := lookup 0 (item b) prices;
       lots := map (fun o => (scale * fst o, snd o)) (offers b);
       low := lo mine b; high := hi mine b |}.

  Definition bundle scale prices r (a : agent Z) :=
    best_bundle hard (option_map (Z.mul scale) (budget a))
                (map (choose scale prices (own r (id a))) (row a)).

  Variables (for_sale : index unit) (goal : Z).

  Definition check_leaf r (stated : table Q) :=
    let scale := common_denominator (map (fun e => lowest_terms (snd e / u)) stated) in
    let prices := map (fun e => (fst e, units u (snd e * inject_Z scale))) stated in
    each prices (fun e => require (0 <=? snd e) && has (fst e) for_sale else ProofPrice (fst e)) ;;
    require negb (some_bid r crossed) else ProofCrossed ;;
    require negb (hard && existsb (overspends r) part) else ProofOverspent ;;
    let fixed := count (fun e => snd e * stock (fst e)) prices in
    match surpluses (scale * (goal + 1) - fixed) (map (bundle scale (index_of prices) r) part) with
    | Some surplus => let most := (fixed + surplus) / scale in
                      require most <=? goal else ProofLeaf (u * inject_Z most)
    | None => Refused ProofWork
    end.

  (** * The walk. [open] has the ranges of the subtrees that are still to come. *)

  Definition check_node r (n : node) :=
    match n with
    | Branch i j _ => require is_bid i j else ProofBranch
    | Empty j => require is_empty r j else ProofEmpty
    | Overspent i => require is_overspent r i else ProofOverspent
    | Prices stated => check_leaf r stated
    end.

  Definition children r (n : node) : list ranges :=
    match n with
    | Branch i j k =>
      let (least, most) := range (own r i) j in
      [narrow r i j (least, Z.min most k); narrow r i j (Z.max least (k + 1), most)]
    | _ => []
    end.

  Fixpoint walk (blame : Z -> fault -> fault) number (nodes : list node) (open : list ranges) :=
    match nodes, open with
    | [], [] => Verified
    | n :: later, r :: others =>
      match check_node r n with
      | Verified => walk blame (number + 1) later (children r n ++ others)
      | Refused why => Refused (blame number why)
      end
    | _, _ => Refused (blame number ProofCover)
    end.

  (** * Soundness *)

  Variable x : zallocation.
  Hypothesis Adm : zadmissible hard stock x part.

  Definition keeps (r : ranges) :=
    forall i j, 0 <= fst (range (own r i) j) <= x i j /\ x i j <= snd (range (own r i) j).

  Lemma keeps_least r i j : keeps r -> 0 <= fst (lookup (0, 0) j (own r i)) <= x i j.
  Proof.
    intro K. destruct (K i j) as [H _]. unfold range, lookup in *. now destruct (entries _ j).
  Qed.

  Lemma keeps_bid r a b : keeps r -> In a part -> In b (row a) ->
    0 <= lo (own r (id a)) b <= x (id a) (item b) /\ x (id a) (item b) <= hi (own r (id a)) b.
  Proof.
    intros K Ia Ib. split; [now apply keeps_least|].
    apply Z.min_glb; [apply K|now apply (zoffers _ _ _ _ Adm)].
  Qed.

  Lemma keeps_narrow r i j least most :
    keeps r -> 0 <= least <= x i j -> x i j <= most -> keeps (narrow r i j (least, most)).
  Proof.
    intros K Least Most i' j'. specialize (K i' j'). unfold narrow, range, own in *.
    rewrite lookup_add. destruct (Z.eqb_spec i i') as [<-|]; auto.
    rewrite lookup_add. destruct (Z.eqb_spec j j') as [<-|]; auto.
  Qed.

  Lemma empty_sound r j : is_empty r j = true -> ~ keeps r.
  Proof.
    intros [H%Z.ltb_lt|H]%orb_prop K.
    - apply (Z.lt_nge _ _) in H. apply H. rewrite <- (zshared _ _ _ _ Adm).
      apply count_le. intros. now apply keeps_least.
    - apply existsb_exists in H as (a & Ia & [_ (b & Ib & H)%existsb_exists]%andb_prop).
      pose proof (keeps_bid r a b K Ia Ib). unfold crossed in H. lia.
  Qed.

  Lemma overspent_sound r i : is_overspent r i = true -> ~ keeps r.
  Proof.
    intros [Hard (a & Ia & [_ [H|H]%orb_prop]%andb_prop)%existsb_exists]%andb_prop K.
    2: { apply existsb_exists in H as (b & Ib & H). pose proof (keeps_bid r a b K Ia Ib).
         pose proof (zin_stock _ _ _ _ Adm (id a) (item b)). lia. }
    pose proof (zaffordable _ _ _ _ Adm Hard a Ia) as Fits. unfold overspends in H.
    set (forced := count _ _) in H. assert (forced <= zspent x a).
    { apply count_le. intros b Ib. apply zworth_grows; [eapply Adm; eauto|now apply keeps_least]. }
    destruct (budget a); simpl in *; lia.
  Qed.

  Lemma zworth_scaled scale l : forall k,
    zworth (map (fun o => (scale * fst o, snd o)) l) k = scale * zworth l k.
  Proof. induction l as [|[b n] l IH]; intro k; simpl; rewrite ?IH; lia. Qed.

  Lemma bundle_sound scale prices r a : 0 < scale -> (forall e, In e prices -> 0 <= snd e) ->
    keeps r -> In a part ->
    above (scale * zearned x a - count (fun b => get 0 (item b) prices * x (id a) (item b)) (row a))
          (bundle scale (index_of prices) r a).
  Proof.
    intros Scale Pos K Ia.
    pose proof (best_bundle_sound hard (choose scale (index_of prices) (own r (id a)))
                  (fun b => x (id a) (item b)) (option_map (Z.mul scale) (budget a)) (row a)) as H.
    simpl in H.
    rewrite (count_eq _ _ _ (fun b => zworth_scaled _ _ _)), count_scale in H.
    fold (zspent x a) in H.
    rewrite (count_eq _ (fun b => get 0 (item b) prices * x (id a) (item b))) in H
      by (intro; now rewrite lookup_index).
    assert (Capped : zcapped (option_map (Z.mul scale) (budget a)) (scale * zspent x a)
                     = scale * zearned x a) by (unfold zearned; destruct (budget a); simpl; nia).
    rewrite Capped in H. lapply H; [clear H; intro H; apply H|].
    - intro Hard. pose proof (zaffordable _ _ _ _ Adm Hard a Ia).
      destruct (budget a); simpl in *; nia.
    - intros b Ib. split; [rewrite lookup_index; now apply get_all|]. split; [|now apply keeps_bid].
      eapply Forall_map, Forall_impl, (zoffers _ _ _ _ Adm a b Ia Ib). unfold zproper. simpl. nia.
  Qed.

  Lemma leaf_sound r stated : check_leaf r stated = Verified -> keeps r ->
    count (zearned x) part <= goal.
  Proof.
    unfold check_leaf. set (scale := common_denominator _). set (prices := map _ stated).
    assert (Scale : 0 < scale) by apply common_denominator_spec. clearbody scale prices.
    intros [Each [_ [_ H]%both]%both]%both K.
    destruct (surpluses _ _) as [most|] eqn:E; [|easy].
    assert (Pos : forall e, In e prices -> 0 <= snd e)
      by (intros e I%(each_spec _ _ Each)%required; lia).
    eapply surpluses_sound in E; [|intros; now apply bundle_sound].
    rewrite count_minus, count_scale in E. pose proof (zpaid _ _ _ _ Adm prices Pos).
    apply required, Z.leb_le in H. rewrite <- H. apply Z.div_le_lower_bound; lia.
  Qed.

  Lemma walk_sound blame nodes : forall number open,
    walk blame number nodes open = Verified -> Exists keeps open -> count (zearned x) part <= goal.
  Proof.
    induction nodes as [|n nodes IH]; intros number [|r open] H Open; try easy; simpl in H.
    destruct (check_node r n) eqn:Node; [|easy]. specialize (IH _ _ H). rewrite Exists_app in IH.
    apply Exists_cons in Open as [K|]; auto. destruct n as [i j k|j|i|stated]; simpl in *.
    - apply IH. left. pose proof (K i j) as Range. destruct (range _ j) as [least most].
      simpl in Range. destruct (Z_le_gt_dec (x i j) k); [left|right; left];
        apply keeps_narrow; auto; lia.
    - now apply required, empty_sound in Node.
    - now apply required, overspent_sound in Node.
    - now apply (leaf_sound r stated).
  Qed.
End Tree.

Definition check_tree hard stock (part : list (agent Q)) (who : name) (bound : Q) nodes :=
  let u := unit_of part in
  let for_sale := set_of (flat_map (fun a => map item (row a)) part) in
  walk hard stock u (map (in_units u) part) for_sale (units u bound) (AtNode who) 1 nodes [Tip].

Theorem check_tree_sound hard stock part who bound nodes x :
  check_tree hard stock part who bound nodes = Verified ->
  whole x -> admissible hard stock x part -> (sum (earned x) part <= bound)%Q.
Proof.
  intros H Same%whole_same Adm. pose proof (unit_positive part) as U.
  rewrite (value_in_units _ _ _ _ _ Same Adm). apply (admissible_in_units _ _ _ _ _ Same) in Adm.
  apply walk_sound with (1 := Adm) in H.
  - eapply Qle_trans, (units_le _ _ U). apply Qmult_le_l; auto. now rewrite <- Zle_Qle.
  - left. intros i j. pose proof (zin_stock _ _ _ _ Adm i j). simpl in *. lia.
Qed.
