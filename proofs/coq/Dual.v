(** The LP bound. For any α in [0, 1] and prices P ≥ 0, no allocation earns more than

      Σ_j s_j P_j + Σ_i (α_i B_i + Σ over i's offers of u · max(0, (1 − α_i) b − P_j)).

    This is U(α, 0) if P_j is the s_j-th largest (1 − α) b on item j. *)

From Coq Require Import Bool Lia List Lqa QArith Qminmax.
From MBA Require Import Statement Faults Lists Sums Market.
Import ListNotations.

Definition in_range (alpha : Q) (means : option Q) :=
  Qle_bool 0 alpha && Qle_bool alpha (if unlimited means then 0 else 1).

(** * The prices. They need no proof, since any prices give a bound. *)

Fixpoint nth_largest (sorted : list (Q * Z)) (n : Z) : Q :=
  match sorted with
  | [] => 0
  | (p, copies) :: lower => if (n <=? copies)%Z then p else nth_largest lower (n - copies)
  end.

Definition clearing_price (l : list (Q * Z)) (stock : Z) : Q :=
  let top := fold_left (fun a b => if Dearer.leb a b then a else b) l (0, 0%Z) in
  if (stock <=? snd top)%Z then fst top else nth_largest (sort Dearer.leb l) stock.

Definition clearing_prices (stock : name -> Z) (alpha : name -> Q) (part : list (agent Q)) :=
  let weighted a :=
    let weight := 1 - alpha (id a) in
    flat_map (fun b => map (fun o => (item b, (weight * fst o, snd o))) (offers b)) (row a) in
  let all := flat_map weighted part in
  let by_item := index_of all in
  map (fun j => (j, Qmax 0 (clearing_price (entries by_item j) (stock j)))) (names_in all).

(** * The bound *)

Definition excess (weight cost : Q) (o : Q * Z) : Q :=
  let weighted := weight * fst o in
  if Qle_bool weighted cost then 0 else (weighted - cost) * inject_Z (snd o).

Definition surplus (alpha : Q) (prices : index Q) (a : agent Q) : Q :=
  let weight := 1 - alpha in
  plus (match budget a with Some b => alpha * b | None => 0 end)
       (total (fun b => total (excess weight (lookup 0 (item b) prices)) (offers b)) (row a)).

Definition dual_bound stock alpha part : Q :=
  let prices := clearing_prices stock alpha part in
  let by_item := index_of prices in
  lowest_terms (plus (total (fun e => snd e * inject_Z (stock (fst e))) prices)
                     (total (fun a => surplus (alpha (id a)) by_item a) part)).

Lemma excess_spec weight cost l : 0 <= cost -> Forall proper l -> forall k, 0 <= k ->
  weight * worth l k <= sum (excess weight cost) l + cost * k.
Proof.
  intros Cost Proper.
  assert (Excess : forall p n k, 0 <= k <= inject_Z n ->
                                 weight * (p * k) <= excess weight cost (p, n) + cost * k)
    by (intros; unfold excess; simpl; compare_next; nra).
  induction Proper as [|[p n] l [_ N%inject_nonneg] Proper IH]; intros k K; simpl in *; [nra|].
  compare_next.
  - assert (0 <= sum (excess weight cost) l); [|specialize (Excess p n k); lra].
    apply sum_nonneg. intros [b m] I. rewrite Forall_forall in Proper.
    apply Proper in I as [_ M%inject_nonneg]. specialize (Excess b m 0). simpl in M. lra.
  - specialize (IH (k - inject_Z n)). specialize (Excess p n (inject_Z n)). lra.
Qed.

Lemma capped_mix alpha means y : in_range alpha means = true ->
  capped means y <= match means with Some b => alpha * b | None => 0 end + (1 - alpha) * y.
Proof.
  intros [Low%Qle_bool_iff High%Qle_bool_iff]%andb_prop. destruct means as [b|]; simpl in *;
    [|assert (alpha == 0) as -> by lra; lra].
  pose proof (Q.le_min_l b y). pose proof (Q.le_min_r b y). nra.
Qed.

Definition check_range (alpha : name -> Q) (all : list (agent Q)) :=
  each all (fun a => require in_range (alpha (id a)) (budget a) else DualRange (id a)).

Theorem dual_bound_sound g x alpha part :
  admissible g x part -> (forall a, In a part -> in_range (alpha (id a)) (budget a) = true) ->
  sum (earned x) part <= dual_bound (stock g) alpha part.
Proof.
  intros [Tidy Lawful] Range. unfold dual_bound. rewrite lowest_terms_spec, plus_spec, !total_spec.
  assert (Pos : no_negative (clearing_prices (stock g) alpha part))
    by (intros e (j & <- & _)%in_map_iff; apply Q.le_max_l).
  set (prices := clearing_prices _ _ _) in *. clearbody prices.
  eapply Qle_trans; [|apply Qplus_le_l,
    (paid_at_most on_item (got x) part (fun j => inject_Z (stock g j)) prices); auto].
  - unfold over. rewrite <- sum_plus. apply sum_le. intros a I. unfold earned, surplus.
    rewrite plus_spec, total_spec. eapply Qle_trans; [apply capped_mix, Range, I|].
    rewrite (Qplus_comm (sum _ _)), <- Qplus_assoc. apply Qplus_le_r.
    unfold spent. rewrite <- sum_scale, <- sum_plus. apply sum_le. intros b Ib.
    rewrite total_spec, lookup_index. simpl. rewrite Qplus_0_r, Qmult_1_l. apply excess_spec.
    + now apply get_all.
    + now apply (Tidy a).
    + apply Lawful.
  - intros. apply Lawful.
  - intros a b _ _. apply on_item_nonneg.
  - apply Lawful.
Qed.
