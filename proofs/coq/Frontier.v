(** The dynamic program of a knapsack, in whole numbers. A state is the room that is left of the
    budget, and the profit so far. States that cannot lead to the most profit are dropped. *)

From Coq Require Import Bool Lia List Permutation ZArith.
From MBA Require Import Lists.
Import ListNotations.
Local Open Scope Z_scope.

Record state := { room : Z; profit : Z }.
Record frontier := { best : Z; states : list state }.

(** What is still to come has a price of at least [pay] / [per] of its worth, and can bring a profit
    of at most [gain]. *)
Record outlook := { pay : Z; per : Z; gain : Z }.
Definition nothing := {| pay := 1; per := 1; gain := 0 |}.

(** The outlook with [n] more copies to come, each worth [b] and priced [p]. *)
Definition widen (b p n : Z) (o : outlook) :=
  let gain := gain o + n * Z.max 0 (b - p) in
  if p * per o <? pay o * b then {| pay := p; per := b; gain := gain |}
  else {| pay := pay o; per := per o; gain := gain |}.

Definition foresees o (w c : Z) :=
  0 <= w /\ 0 <= pay o <= per o /\ 0 < per o /\ w * pay o <= c * per o /\ w - c <= gain o.

Lemma foresees_loss o w c w' c' : 0 <= w' <= c' -> foresees o w c -> foresees o (w' + w) (c' + c).
Proof. unfold foresees. nia. Qed.

Lemma foresees_widen b p n k o w c : 0 < b -> 0 <= p -> 0 <= k <= n ->
  foresees o w c -> foresees (widen b p n o) (k * b + w) (k * p + c).
Proof.
  unfold foresees, widen. intros B P K (W & Pay & Per & Rate & Gain).
  assert (k * (b - p) <= n * Z.max 0 (b - p)) by nia.
  destruct (Z.ltb_spec (p * per o) (pay o * b)); simpl; repeat split; nia.
Qed.

Section Frontier.
  Variables (hard : bool) (max_states : Z).

  (** Every state takes copies of worth [w] and price [c]. *)
  Definition take (w c : Z) (f : frontier) : frontier :=
    let step s := let used := Z.min (room s) w in
                  {| room := room s - used; profit := profit s + used - c |} in
    {| best := best f;
       states := map step (if hard then filter (fun s => w <=? room s) (states f) else states f) |}.

  Definition beats (s t : state) := (room t <=? room s) && (profit t <=? profit s).

  Fixpoint sweep (s : state) (later : list state) :=
    match later with
    | [] => [s]
    | t :: later => if beats s t then sweep s later
                    else if beats t s then sweep t later else s :: sweep t later
    end.

  (** The states of both, by falling room. *)
  Definition union (f g : frontier) : frontier :=
    {| best := Z.max (best f) (best g);
       states := match merge (fun s t => room t <=? room s) (states f) (states g) with
                 | [] => []
                 | s :: later => sweep s later
                 end |}.

  Definition most (f : frontier) := fold_left (fun m s => Z.max m (profit s)) (states f) (best f).

  Definition prune (o : outlook) (f : frontier) : frontier :=
    let top := most f in
    let margin := per o - pay o in
    let hopeful s := let short := top - profit s in
                     (short <? gain o) && (short * per o <? room s * margin) in
    {| best := top; states := filter hopeful (states f) |}.

  Definition size (f : frontier) := fold_left (fun n _ => Z.succ n) (states f) 0.

  (** Every state may take [n] copies or leave them. [None] if there are too many states. *)
  Definition piece (b p n : Z) (o : outlook) (f : frontier) : option frontier :=
    let f := prune o f in
    if max_states <? size f then None else Some (union f (take (n * b) (n * p) f)).

  (** Any number of copies up to [n] is made of the pieces n/2, n/4, ..., 1. *)
  Fixpoint pieces (b p : Z) (n : positive) (o : outlook) (f : frontier) : option frontier :=
    let half := match n with xH => 0 | xO m | xI m => Zpos m end in
    match piece b p (Zpos n - half) (widen b p (Zpos n) o) f, n with
    | Some f, (xO m | xI m) => pieces b p m o f
    | result, _ => result
    end.

  (** Copies after those that fill the largest room are of no use. *)
  Definition up_to (b p n : Z) (o : outlook) (f : frontier) : option frontier :=
    let largest := fold_left (fun m s => Z.max m (room s)) (states f) 0 in
    match Z.min n ((largest + if hard then 0 else b - 1) / b) with
    | Zpos n => pieces b p n o f
    | _ => Some f
    end.

  (** * The invariant: [goal] is in reach, if copies of worth [w] and price [c] are still to come *)

  Variable goal : Z.

  Definition leads w c s := (hard = true -> w <= room s) /\ goal <= profit s + Z.min (room s) w - c.
  Definition reaches f w c := goal <= best f \/ Exists (leads w c) (states f).

  Lemma reaches_loss f w c w' c' : 0 <= w' <= c' -> reaches f (w' + w) (c' + c) -> reaches f w c.
  Proof.
    intros Loss [|H]; [now left|right]. eapply Exists_impl, H. unfold leads. destruct hard; lia.
  Qed.

  Lemma take_spec w' c' f w c : 0 <= w -> reaches f (w' + w) (c' + c) -> reaches (take w' c' f) w c.
  Proof.
    intros W [|(s & I & L)%Exists_exists]; [now left|right]. apply Exists_map, Exists_exists.
    exists s. unfold leads in *. simpl. destruct hard; rewrite ?filter_In; repeat split; auto; lia.
  Qed.

  Lemma sweep_spec w c later : forall s,
    Exists (leads w c) (s :: later) -> Exists (leads w c) (sweep s later).
  Proof.
    assert (Beats : forall s t, beats s t = true -> leads w c t -> leads w c s)
      by (unfold beats, leads; destruct hard; lia).
    induction later as [|t later IH]; intros s H; simpl; auto.
    pose proof (Beats s t). pose proof (Beats t s). pose proof (IH s) as Hs.
    pose proof (IH t) as Ht.
    destruct (beats s t), (beats t s); rewrite !Exists_cons in *; tauto.
  Qed.

  Lemma union_spec f g w c : reaches f w c \/ reaches g w c -> reaches (union f g) w c.
  Proof.
    unfold reaches at 3. simpl. set (all := merge _ _ _). intro H.
    assert (goal <= Z.max (best f) (best g) \/ Exists (leads w c) all) as [|E]; auto.
    - unfold all. rewrite merge_keeps, Exists_app. destruct H as [[]|[]]; auto; lia.
    - right. destruct all; auto using sweep_spec.
  Qed.

  Lemma largest_spec (of : state -> Z) l : forall m,
    let top := fold_left (fun m s => Z.max m (of s)) l m in
    m <= top /\ forall s, In s l -> of s <= top.
  Proof.
    induction l as [|t l IH]; intro m; simpl; [easy|]. destruct (IH (Z.max m (of t))).
    split; [|intros s [<-|]; auto]; lia.
  Qed.

  Lemma most_spec f : reaches f 0 0 -> goal <= most f.
  Proof.
    destruct (largest_spec profit (states f) (best f)) as [Best All]. unfold most.
    intros [|(s & I%All & _ & L)%Exists_exists]; lia.
  Qed.

  Lemma prune_spec o f w c : foresees o w c -> reaches f w c -> reaches (prune o f) w c.
  Proof.
    intros (W & Pay & Per & Rate & Gain) H. unfold reaches. simpl.
    destruct (Z_le_gt_dec goal (most f)) as [|Short]; [now left|right].
    destruct H as [|(s & I & L)%Exists_exists].
    { destruct (largest_spec profit (states f) (best f)). unfold most in *. lia. }
    apply Exists_exists. exists s. rewrite filter_In, andb_true_iff, !Z.ltb_lt.
    repeat split; auto; try apply L; destruct L as [_ L]; [lia|].
    set (used := Z.min (room s) w) in *. assert (used <= room s /\ used <= w) by lia.
    clearbody used.
    apply Z.lt_le_trans with ((used - c) * per o); [nia|].
    transitivity (used * (per o - pay o)); nia.
  Qed.

  Lemma piece_spec b p n o f g w c : piece b p n o f = Some g -> 0 <= w ->
    foresees o w c /\ reaches f w c
    \/ foresees o (n * b + w) (n * p + c) /\ reaches f (n * b + w) (n * p + c) ->
    reaches g w c.
  Proof.
    unfold piece. destruct (_ <? _); intros [= <-] W H. apply union_spec.
    destruct H as [[]|[]]; auto using prune_spec, take_spec.
  Qed.

  Lemma pieces_spec b p o w c : 0 < b -> 0 <= p -> foresees o w c ->
    forall n f g k, pieces b p n o f = Some g -> 0 <= k <= Zpos n ->
    reaches f (k * b + w) (k * p + c) -> reaches g w c.
  Proof.
    intros B P Sees.
    assert (Step : forall n half f g k, 0 <= half -> 2 * half <= n <= 2 * half + 1 ->
              piece b p (n - half) (widen b p n o) f = Some g -> 0 <= k <= n ->
              reaches f (k * b + w) (k * p + c) ->
              exists k, 0 <= k <= half /\ reaches g (k * b + w) (k * p + c)).
    { intros n half f g k Half N E K R. pose proof (foresees_widen b p n k o w c B P K Sees).
      destruct Sees as [W _]. destruct (Z_le_gt_dec k half); [exists k|exists (k - (n - half))];
        (split; [lia|]); apply (piece_spec _ _ _ _ _ _ _ _ E); try nia; auto.
      right. rewrite !Z.add_assoc, <- !Z.mul_add_distr_r, Zplus_minus. auto. }
    induction n as [m IH|m IH|]; intros f g k E K R; cbn [pieces] in E;
      destruct (piece _ _ _ _ _) as [h|] eqn:Piece; try easy;
      apply Step with (k := k) in Piece as (k' & K' & R'); eauto; try lia.
    injection E as <-. now replace k' with 0 in R' by lia.
  Qed.

  Lemma up_to_spec b p n o f g k w c : up_to b p n o f = Some g ->
    0 < b -> 0 <= p -> foresees o w c -> 0 <= k <= n ->
    reaches f (k * b + w) (k * p + c) -> reaches g w c.
  Proof.
    unfold up_to. destruct (largest_spec room (states f) 0) as [Pos All].
    set (largest := fold_left _ _ _) in *. set (useful := _ / b). intros E B P Sees K R.
    assert (U : 0 <= useful) by (apply Z.div_pos; destruct hard; lia).
    assert (R' : reaches f (Z.min k useful * b + w) (Z.min k useful * p + c)).
    { destruct (Z.min_spec k useful) as [[_ ->]|[Over ->]]; auto.
      destruct R as [|(s & I & L)%Exists_exists]; [now left|right].
      apply Exists_exists. exists s. split; auto. apply All in I. destruct Sees as [W _].
      pose proof (Z.mul_succ_div_gt (largest + if hard then 0 else b - 1) b B) as Fills.
      fold useful in Fills. clearbody useful. unfold leads in *. destruct hard.
      - destruct L as [Fit L]. specialize (Fit eq_refl). now replace useful with k by nia.
      - split; [easy|]. assert (useful * p <= k * p) by nia. lia. }
    destruct (Z.min n useful) eqn:N;
      [|apply (pieces_spec _ _ _ _ _ B P Sees) with (1 := E) (3 := R')|];
      try lia.
    injection E as <-. now replace (Z.min k useful) with 0 in R' by lia.
  Qed.
End Frontier.
