(** The agents' surpluses at given prices, in whole numbers. Each is first bounded by the fractional
    relaxation of its knapsack, whose cost does not grow with the copies. Knapsacks are then solved
    exactly, the easy ones first, only until the sum is small enough. *)

From Coq Require Import Bool Lia List ZArith.
From MBA Require Import Statement Lists Sums Frontier Knapsack.
Import ListNotations.
Local Open Scope Z_scope.

(** * The relaxation. For any rate r = [pay] / [per] in [0, 1],
    min(room, w) ≤ (1 − r) room + r w. *)

Definition gain_at (pay per : Z) (l : list chain) :=
  count (fun ch => count (fun o => snd o * Z.max 0 (pay * fst o - per * fst ch)) (snd ch)) l.

Lemma gain_at_spec pay per l : 0 <= pay <= per ->
  forall w c, use_all l w c -> pay * w - per * c <= gain_at pay per l.
Proof.
  intro Rate. unfold gain_at. induction l as [|[p offers] l IH]; simpl; intros w c U; [nia|].
  destruct U as (u & v & (_ & Proper & U) & Rest%IH).
  enough (pay * u - per * v <= count (fun o => snd o * Z.max 0 (pay * fst o - per * p)) offers)
    by lia.
  clear Rest IH. revert u v U.
  induction Proper as [|[b n] lower _ Proper IH]; simpl; intros u v U; [nia|].
  destruct U as (k & u' & v' & K & -> & -> & U). specialize (IH u' v').
  lapply IH; [|destruct U as [|[]]; auto using uses_loss].
  assert (k * (pay * b - per * p) <= n * Z.max 0 (pay * b - per * p)) by nia. lia.
Qed.

(** The best rate is the price per worth of the offer that fills the room, if the cheapest go first.
    That needs no proof, since any rate gives a bound. *)
Fixpoint filling_rate (room : Z) (cheapest_first : list chain) : Z * Z :=
  match cheapest_first with
  | (p, [(b, n)]) :: dearer => if room <? n * b then (p, b) else filling_rate (room - n * b) dearer
  | _ => (1, 1)
  end.

Definition relaxation (room : Z) (l : list chain) : Z :=
  let (p, b) := filling_rate room (sort (fun ch ch' => worse ch' ch) (unchained l)) in
  let per := Z.max 1 b in
  let pay := Z.max 0 (Z.min p per) in
  ((per - pay) * room + gain_at pay per l) / per.

Lemma relaxation_spec room l w c : use_all l w c -> Z.min room w - c <= relaxation room l.
Proof.
  intro U. unfold relaxation. destruct (filling_rate _ _) as [p b].
  set (per := Z.max 1 b). set (pay := Z.max 0 _).
  assert (0 < per /\ 0 <= pay <= per) as [Per Rate] by lia. clearbody pay per.
  pose proof (gain_at_spec _ _ _ Rate _ _ U). apply Z.div_le_lower_bound; nia.
Qed.

(** * An agent's bundle: from [low] to [high] copies of each of its bids, at [cost] each *)

Record choice := { cost : Z; lots : list (Z * Z); low : Z; high : Z }.

Definition chains (l : list choice) : list chain :=
  flat_map (fun h => match free (cost h) (lots h) (low h) (high h) with
                     | [] => []
                     | offers => [(cost h, offers)]
                     end) l.

(** Two bounds on a surplus. The second takes a limit on states, and is [None] if that is too
    few. *)
Record estimate := { rough : Z; solved : Z -> option Z }.

Definition above (surplus : Z) (e : estimate) :=
  surplus <= rough e /\ forall states most, solved e states = Some most -> surplus <= most.

Definition best_bundle (hard : bool) (means : option Z) (l : list choice) : estimate :=
  let forced := count (fun h => zworth (lots h) (low h)) l in
  let sure := zcapped means forced - count (fun h => cost h * low h) l in
  let rest := chains l in
  match means with
  | Some m => let room := m - Z.min m forced in
              {| rough := sure + relaxation room rest;
                 solved states := option_map (Z.add sure) (knapsack hard states room rest) |}
  | None => let most := sure + gain_at 1 1 rest in {| rough := most; solved _ := Some most |}
  end.

Theorem best_bundle_sound {A} hard (choose : A -> choice) (copies : A -> Z) means l :
  (forall a, In a l -> 0 <= cost (choose a) /\ Forall zproper (lots (choose a))
                       /\ 0 <= low (choose a) <= copies a /\ copies a <= high (choose a)) ->
  let w := count (fun a => zworth (lots (choose a)) (copies a)) l in
  (hard = true -> zfits means w = true) ->
  above (zcapped means w - count (fun a => cost (choose a) * copies a) l)
        (best_bundle hard means (map choose l)).
Proof.
  unfold best_bundle. rewrite !count_map. cbv zeta. intros Within Fits.
  set (w := count (fun a => zworth _ (copies a)) l) in *.
  set (c := count (fun a => _ * copies a) l).
  set (forced := count (fun a => zworth _ (low _)) l) in *.
  set (owed := count (fun a => _ * low _) l) in *.
  assert (U : use_all (chains (map choose l)) (w - forced) (c - owed)).
  { clear Fits. subst w c forced owed. induction l as [|a l IH]; simpl; [easy|].
    specialize (IH (fun b I => Within b (or_intror I))).
    destruct (Within a (or_introl eq_refl)) as (P & Proper & Lo & Hi).
    pose proof (free_spec _ _ P Proper _ _ _ Lo Hi) as U.
    pose proof (free_proper (cost (choose a)) _ Proper (low (choose a)) (high (choose a))) as F.
    destruct (free _ _ _ _);
      [|eexists _, _; split; [repeat split; [|apply F; lia|apply U]; easy|]];
      (eapply use_all_loss, IH; simpl in U; lia). }
  destruct (whole_outlook _ _ _ U) as [W _]. destruct means as [m|]; split; simpl in *.
  - pose proof (relaxation_spec (m - Z.min m forced) _ _ _ U). lia.
  - intros states most. destruct (knapsack _ _ _ _) eqn:K; intros [= <-].
    apply knapsack_spec with (2 := U) in K; [lia|]. intros ?%Fits. lia.
  - apply (gain_at_spec 1 1) in U; lia.
  - intros _ ? [= <-]. apply (gain_at_spec 1 1) in U; lia.
Qed.

(** * The sum of the surpluses *)

(** Lowers the sum [most] until it is under [goal]. Also returns the estimates that stay rough. *)
Fixpoint refine (goal states most : Z) (l : list estimate) : Z * list estimate :=
  match l with
  | [] => (most, [])
  | e :: rest =>
    if most <? goal then (most, l) else
    match solved e states with
    | Some surplus => refine goal states (most - rough e + surplus) rest
    | None => let (most, open) := refine goal states most rest in (most, e :: open)
    end
  end.

Definition max_states := 2000000.

(** A bound on the sum, which is under [goal] or is exact. [None] if that takes too many states. *)
Definition surpluses (goal : Z) (l : list estimate) : option Z :=
  let round states (so_far : Z * list estimate) := refine goal states (fst so_far) (snd so_far) in
  match round max_states (round 20000 (round 200 (count rough l, l))) with
  | (most, []) => Some most
  | (most, _) => if most <? goal then Some most else None
  end.

(** [most] is at least [total], with the estimates [l] in it at their rough values. *)
Fixpoint at_least (total most : Z) (l : list estimate) : Prop :=
  match l with
  | [] => total <= most
  | e :: rest => exists surplus, above surplus e /\ at_least (total - surplus) (most - rough e) rest
  end.

Lemma at_least_more l : forall t m t' m', m - t <= m' - t' -> at_least t m l -> at_least t' m' l.
Proof.
  induction l; simpl; [lia|]. intros t m t' m' More (v & V & Rest). exists v. split; auto.
  eapply IHl, Rest. lia.
Qed.

Lemma at_least_spec l : forall total most, at_least total most l -> total <= most.
Proof. induction l; simpl; auto. intros t m (v & [V _] & ?%IHl). lia. Qed.

Lemma refine_spec goal states l : forall total most, at_least total most l ->
  at_least total (fst (refine goal states most l)) (snd (refine goal states most l)).
Proof.
  induction l as [|e l IH]; intros t m H; cbn [refine]; auto. destruct (m <? goal); auto.
  destruct H as (v & V & Rest), (solved e states) eqn:E.
  - apply V in E. eapply IH, at_least_more, Rest. lia.
  - specialize (IH (t - v + rough e) m). destruct (refine _ _ _ _). exists v. split; auto.
    eapply at_least_more, IH, at_least_more, Rest; simpl; lia.
Qed.

Theorem surpluses_sound {A} goal (surplus : A -> Z) (bounds : A -> estimate) l most :
  surpluses goal (map bounds l) = Some most -> (forall a, In a l -> above (surplus a) (bounds a)) ->
  count surplus l <= most.
Proof.
  unfold surpluses. intros E Above.
  assert (H : at_least (count surplus l) (count rough (map bounds l)) (map bounds l)).
  { clear E. induction l as [|a l IH]; simpl in *; [easy|]. exists (surplus a). split; auto.
    eapply at_least_more, IH; auto. lia. }
  apply (refine_spec goal 200), (refine_spec goal 20000), (refine_spec goal max_states),
    at_least_spec in H.
  cbn [fst snd] in E. destruct (refine _ max_states _ _) as [m [|]]; [|destruct (_ <? _)];
    now inversion E; subst.
Qed.
