(** The branching tree of one component. Every allocation keeps to the ranges of some leaf, and
    earns no more than that leaf's prices allow. *)

From Coq Require Import Bool Lia List Lqa QArith Qround.
From MBA Require Import Statement Faults Lists Sums Market Knapsack Surplus Units.
Import ListNotations.
Local Open Scope Z_scope.

Inductive node :=
  | Branch (agent item : name) (offer at_most : Z)
  | Empty (item : name)
  | Overspent (agent : name)
  | Exceeded (limit : Z)
  | Prices (of_items of_limits : table Q).

(** By agent, item and place: the least copies that the branches allow, and the most, if any. *)
Definition ranges := index (index (index (Z * option Z))).

Definition own (r : ranges) i := lookup Tip i r.
Definition range mine j k : Z * option Z := lookup (0, None) k (lookup Tip j mine).
Definition narrow (r : ranges) i j k to : ranges :=
  add i (add j (add k to (lookup Tip j (own r i))) (own r i)) r.
Definition under (most : option Z) n := match most with Some m => Z.min m n | None => n end.

Section Tree.
  Variables (g : setting) (u : Q) (part : list (agent Z)).

  (** A bid's range has no end between 0 and its least copies. *)
  Definition lo mine (b : bid Z) :=
    let n := fst (range mine (item b) (place b)) in if n <=? 0 then 0 else Z.max n (least b).
  Definition hi mine (b : bid Z) :=
    let n := under (snd (range mine (item b) (place b)))
                   (Z.min (stock g (item b)) (count snd (offers b))) in
    if n <? least b then 0 else n.
  Definition crossed mine b := has (item b) mine && (hi mine b <? lo mine b).

  Definition branched (r : ranges) := filter (fun a => has (id a) r) part.
  Definition some_crossed r (test : name -> bid Z -> bool) :=
    existsb (fun a => existsb (fun b => test (id a) b && crossed (own r (id a)) b) (row a))
            (branched r).

  Definition is_bid i j k :=
    existsb (fun a => (id a =? i) && existsb (fun b => (item b =? j) && (place b =? k)) (row a))
      part.

  (** Whether the [lo] copies use more than [size] of a resource. *)
  Definition exceeds uses r resource (size : Q) :=
    let least_copies i b := inject_Z (lo (own r i) b) in
    negb (Qle_bool (load_in (index_of (shares uses least_copies (branched r))) resource) size).

  Definition overspends (r : ranges) (a : agent Z) :=
    let mine := own r (id a) in
    negb (zfits (budget a) (count (fun b => zworth (offers b) (lo mine b)) (row a))).

  (** The specification prices [lo] copies even past the end of the offers here. Such a node is
      empty, whatever they cost. *)
  Definition is_overspent r i :=
    hard g && (existsb (fun a => (id a =? i) && overspends r a) part
               || some_crossed r (fun bidder _ => bidder =? i)).

  (** * A leaf. Its amounts are whole numbers of [u / scale]. *)

  Definition charge (prices : index Q) (uses : table Q) : Z :=
    match uses with
    | [] => 0
    | _ => Qfloor (total (fun e => snd e * lookup 0 (fst e) prices)%Q uses)
    end.

  Definition choose scale (per_copy : bid Z -> Z) mine (b : bid Z) : choice :=
    {| cost := per_copy b; lots := map (fun o => (scale * fst o, snd o)) (offers b);
       low := lo mine b; high := hi mine b |}.

  Definition bundle scale per_copy r (a : agent Z) :=
    best_bundle (hard g) (option_map (Z.mul scale) (budget a))
                (map (choose scale per_copy (own r (id a))) (row a)).

  Definition times (factor : Q) (prices : table Q) :=
    map (fun e => (fst e, lowest_terms (snd e * factor))) prices.
  Definition check_prices (known : index unit) (blame : Z -> fault) (prices : table Q) :=
    each prices (fun e => require Qle_bool 0 (snd e) && has (fst e) known else blame (fst e)).
  Definition price_of_all (size : Z -> Q) (prices : table Q) :=
    Qfloor (total (fun e => snd e * size (fst e))%Q prices).

  Variables (for_sale limited : index unit) (goal : Z).

  (** Any scale is sound. At this one, no copy's price is rounded. *)
  Definition check_leaf r (of_items of_limits : table Q) :=
    let scale := common_denominator (map snd (times (/ u) (of_items ++ of_limits) ++ of_limits)) in
    let of_items := times (inject_Z scale / u) of_items in
    let of_limits := times (inject_Z scale / u) of_limits in
    check_prices for_sale ProofPrice of_items ;;
    check_prices limited ProofLimitPrice of_limits ;;
    require negb (some_crossed r (fun _ _ => true)) else ProofCrossed ;;
    require negb (hard g && existsb (overspends r) (branched r)) else ProofOverspent ;;
    let (by_item, by_limit) := (index_of of_items, index_of of_limits) in
    let per_copy b := charge by_item (on_item b) + charge by_limit (weights b) in
    let fixed := price_of_all (fun j => inject_Z (stock g j)) of_items
                 + price_of_all (extent g) of_limits in
    match surpluses (scale * (goal + 1) - fixed) (map (bundle scale per_copy r) part) with
    | Some surplus => let most := (fixed + surplus) / scale in
                      require most <=? goal else ProofLeaf (u * inject_Z most)
    | None => Refused ProofWork
    end.

  (** * The walk. [open] has the ranges of the subtrees that are still to come. *)

  Definition check_node r (n : node) :=
    match n with
    | Branch i j k _ => require is_bid i j k else ProofBranch
    | Empty j => require some_crossed r (fun _ b => item b =? j)
                         || exceeds on_item r j (inject_Z (stock g j)) else ProofEmpty
    | Overspent i => require is_overspent r i else ProofOverspent
    | Exceeded l => require exceeds weights r l (extent g l) else ProofExceeded
    | Prices of_items of_limits => check_leaf r of_items of_limits
    end.

  Definition children r (n : node) : list ranges :=
    match n with
    | Branch i j k cut =>
      let (fewest, most) := range (own r i) j k in
      [narrow r i j k (fewest, Some (under most cut));
        narrow r i j k (Z.max fewest (cut + 1), most)]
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

  Variable z : awards.
  Hypothesis Adm : zadmissible g z part.

  Definition inside n (to : Z * option Z) := fst to <= n /\ under (snd to) n = n.
  Definition keeps (r : ranges) := forall i j k, inside (z i j k) (range (own r i) j k).

  Lemma keeps_bid r a b : keeps r -> In a part -> In b (row a) ->
    0 <= lo (own r (id a)) b <= got z (id a) b /\ got z (id a) b <= hi (own r (id a)) b.
  Proof.
    intros K Ia Ib. destruct (zcovered _ _ _ Adm a b Ia Ib) as (_ & Least & Most).
    pose proof (znot_negative _ _ _ Adm (id a) (item b) (place b)).
    specialize (K (id a) (item b) (place b)). unfold lo, hi, inside, got in *.
    destruct (range _ _ _) as [n [m|]]; simpl in *; destruct (n <=? 0) eqn:?, (_ <? _) eqn:?; lia.
  Qed.

  Lemma keeps_narrow r i j k to : keeps r -> inside (z i j k) to -> keeps (narrow r i j k to).
  Proof.
    intros K Inside i' j' k'. specialize (K i' j' k'). unfold narrow, range, own in *.
    rewrite lookup_add. destruct (Z.eqb_spec i i') as [<-|]; auto.
    rewrite lookup_add. destruct (Z.eqb_spec j j') as [<-|]; auto.
    rewrite lookup_add. destruct (Z.eqb_spec k k') as [<-|]; auto.
  Qed.

  Lemma crossed_sound r test : some_crossed r test = true -> ~ keeps r.
  Proof.
    intros (a & [Ia _]%filter_In & (b & Ib & H)%existsb_exists)%existsb_exists K.
    pose proof (keeps_bid r a b K Ia Ib). unfold crossed in H. lia.
  Qed.

  Lemma exceeds_sound uses r resource size : exceeds uses r resource size = true ->
    every (fun _ b => no_negative (uses b)) part ->
    (load uses (got (rational z)) part resource <= size)%Q -> ~ keeps r.
  Proof.
    intros H%negb_true_iff%not_true_iff_false Uses Load K. apply H, Qle_bool_iff.
    rewrite load_in_spec. eapply Qle_trans, Load. unfold load, over, branched. rewrite sum_filter.
    apply sum_le. intros a Ia.
    destruct (has _ _); [apply sum_le|apply sum_nonneg]; intros b Ib;
      destruct (keeps_bid r a b K Ia Ib) as [[Pos Least] _]; rewrite Zle_Qle in Pos, Least;
      pose proof (weight_nonneg resource _ (Uses a b Ia Ib)); unfold got, rational in *;
      change (inject_Z 0) with 0%Q in Pos; Lqa.nra.
  Qed.

  Lemma overspent_sound r i : is_overspent r i = true -> ~ keeps r.
  Proof.
    intros [Hard [H|H]%orb_prop]%andb_prop K; [|now apply crossed_sound in H].
    apply existsb_exists in H as (a & Ia & [_ H]%andb_prop).
    pose proof (zaffordable _ _ _ Adm Hard a Ia) as Fits. unfold overspends in H.
    set (forced := count _ _) in H. assert (forced <= zspent z a).
    { apply count_le. intros b Ib.
      apply zworth_grows; [now apply (zcovered _ _ _ Adm a)|now apply keeps_bid]. }
    destruct (budget a); simpl in *; lia.
  Qed.

  Definition paid (per_copy : bid Z -> Z) a := count (fun b => per_copy b * got z (id a) b) (row a).

  Lemma charge_spec prices t :
    charge (index_of prices) t = Qfloor (priced (fun r => get 0%Q r prices) t).
  Proof.
    destruct t; [easy|]. apply Qfloor_comp. rewrite total_spec. apply sum_eq. intros.
    now rewrite lookup_index.
  Qed.

  Lemma charge_nonneg prices t :
    no_negative prices -> no_negative t -> 0 <= charge (index_of prices) t.
  Proof.
    intros Prices Uses. rewrite charge_spec. apply (Qfloor_resp_le 0), sum_nonneg. intros e I.
    apply Qmult_le_0_compat; auto. now apply get_all.
  Qed.

  Lemma charges_at_most uses size prices :
    every (fun _ b => no_negative (uses b)) part ->
    (forall r, load uses (got (rational z)) part r <= size r)%Q -> no_negative prices ->
    count (paid (fun b => charge (index_of prices) (uses b))) part <= price_of_all size prices.
  Proof.
    intros Uses Load Pos.
    assert (Copies : forall i (b : bid Z), (0 <= got (rational z) i b)%Q)
      by (intros; apply inject_nonneg, Adm).
    rewrite <- (Qfloor_Z (count _ _)). apply Qfloor_resp_le. rewrite total_spec, sum_count.
    eapply Qle_trans, (paid_at_most _ _ _ _ _ Copies Uses Load Pos).
    apply sum_le. intros a _. unfold paid. rewrite sum_count. apply sum_le. intros b _.
    rewrite inject_Z_mult, charge_spec. apply Qmult_le_compat_r, Copies. apply Qfloor_le.
  Qed.

  Lemma zworth_scaled scale l : forall k,
    zworth (map (fun o => (scale * fst o, snd o)) l) k = scale * zworth l k.
  Proof. induction l as [|[b n] l IH]; intro k; simpl; rewrite ?IH; lia. Qed.

  Lemma bundle_sound scale per_copy r a :
    0 < scale -> keeps r -> In a part -> (forall b, In b (row a) -> 0 <= per_copy b) ->
    above (scale * zearned z a - paid per_copy a) (bundle scale per_copy r a).
  Proof.
    intros Scale K Ia Pos.
    pose proof (best_bundle_sound (hard g) (choose scale per_copy (own r (id a))) (got z (id a))
                                  (option_map (Z.mul scale) (budget a)) (row a)) as H.
    simpl in H. rewrite (count_eq _ _ _ (fun b => zworth_scaled _ _ _)), count_scale in H.
    fold (zspent z a) in H.
    replace (scale * zearned z a)
      with (zcapped (option_map (Z.mul scale) (budget a)) (scale * zspent z a))
      by (unfold zearned; destruct (budget a); simpl; nia).
    apply H.
    - intros b Ib. split; auto. split; [|now apply keeps_bid].
      eapply Forall_map, Forall_impl, (zcovered _ _ _ Adm a b Ia Ib). unfold zproper. simpl. nia.
    - intro Hard. pose proof (zaffordable _ _ _ Adm Hard a Ia).
      destruct (budget a); simpl in *; nia.
  Qed.

  Lemma check_prices_sound known blame prices :
    check_prices known blame prices = Verified -> no_negative prices.
  Proof. now intros H e [?%Qle_bool_iff _]%(each_spec _ _ H)%required%andb_prop. Qed.

  Lemma leaf_sound r of_items of_limits : check_leaf r of_items of_limits = Verified -> keeps r ->
    count (zearned z) part <= goal.
  Proof.
    unfold check_leaf. set (scale := common_denominator _).
    assert (Scale : 0 < scale) by apply common_denominator_spec. clearbody scale.
    generalize (times (inject_Z scale / u) of_items), (times (inject_Z scale / u) of_limits).
    intros P L
      [Items%check_prices_sound [Limits%check_prices_sound [_ [_ H]%both]%both]%both]%both K.
    destruct (surpluses _ _) as [most|] eqn:E; [|easy]. eapply surpluses_sound in E.
    2: { intros a Ia. apply bundle_sound; auto. intros b Ib.
         apply Z.add_nonneg_nonneg; apply charge_nonneg; auto using on_item_nonneg.
         now apply (zweights _ _ _ Adm a). }
    apply (charges_at_most on_item _ _ (fun _ b _ _ => on_item_nonneg b) (zin_stock _ _ _ Adm))
      in Items.
    apply (charges_at_most weights _ _ (zweights _ _ _ Adm) (zin_limits _ _ _ Adm)) in Limits.
    assert (Split : forall f h, count (paid (fun b => f b + h b)) part
                                = count (paid f) part + count (paid h) part).
    { intros. rewrite <- count_plus. apply count_eq. intro. unfold paid. rewrite <- count_plus.
      apply count_eq. lia. }
    rewrite count_minus, count_scale, Split in E.
    apply required, Z.leb_le in H. rewrite <- H. apply Z.div_le_lower_bound; lia.
  Qed.

  Lemma walk_sound blame nodes : forall number open,
    walk blame number nodes open = Verified -> Exists keeps open -> count (zearned z) part <= goal.
  Proof.
    induction nodes as [|n nodes IH]; intros number [|r open] H Open; try easy; simpl in H.
    destruct (check_node r n) eqn:Node; [|easy]. specialize (IH _ _ H). rewrite Exists_app in IH.
    apply Exists_cons in Open as [K|]; auto. destruct n as [i j k cut|j|i|l|P L]; simpl in *.
    - apply IH. left. pose proof (K i j k) as Range. destruct (range _ j k) as [fewest most].
      destruct (Z_le_gt_dec (z i j k) cut); [left|right; left]; apply keeps_narrow; auto;
        unfold inside in *; destruct most; simpl in *; lia.
    - apply required, orb_prop in Node as [?%crossed_sound|Over]; [easy|].
      now destruct (exceeds_sound _ _ _ _ Over (fun _ b _ _ => on_item_nonneg b)
                                  (zin_stock _ _ _ Adm j)).
    - now apply required, overspent_sound in Node.
    - apply required in Node.
      now destruct (exceeds_sound _ _ _ _ Node (zweights _ _ _ Adm) (zin_limits _ _ _ Adm l)).
    - now apply (leaf_sound r P L).
  Qed.
End Tree.

Definition check_tree g (part : list (agent Q)) (entry : name) (bound : Q) nodes :=
  let u := unit_of part in
  let all_bids := flat_map row part in
  walk g u (map (in_units u) part) (set_of (map item all_bids))
       (set_of (flat_map (fun b => keys (weights b)) all_bids)) (units u bound)
       (AtNode entry) 1 nodes [Tip].

Theorem check_tree_sound g part entry bound nodes z :
  check_tree g part entry bound nodes = Verified -> admissible g (rational z) part ->
  (sum (earned (rational z)) part <= bound)%Q.
Proof.
  intros H Adm. pose proof (unit_positive part) as U. rewrite (value_in_units _ _ (proj1 Adm)).
  apply admissible_in_units in Adm. apply walk_sound with (1 := Adm) in H.
  - eapply Qle_trans, (units_le _ _ U). apply Qmult_le_l; auto. now rewrite <- Zle_Qle.
  - left. intros i j k. split; [apply Adm|easy].
Qed.
