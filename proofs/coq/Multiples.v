(** Where an item is awarded in multiples, one multiple can count as one copy. So units, trees and
    knapsacks need not know of multiples. *)

From Coq Require Import Bool Lia List Lqa QArith Qround.
From MBA Require Import Statement Lists Sums Market Units.
Import ListNotations.

Section Multiples.
  Variable multiple : name -> Z.

  Definition lots_of (m : Z) (l : list (Q * Z)) :=
    map (fun o => (lowest_terms (fst o * inject_Z m), (snd o / m)%Z)) l.

  Definition bid_in_multiples (b : bid Q) : bid Q :=
    let m := multiple (item b) in
    {| item := item b; place := place b; offers := lots_of m (offers b);
       least := (least b + m - 1) / m;
       weights := map (fun e => (fst e, snd e * inject_Z m)) (weights b) |}.

  Definition in_multiples (a : agent Q) : agent Q :=
    {| id := id a; budget := budget a; row := map bid_in_multiples (row a) |}.

  Definition stock_in_multiples (g : setting) : setting :=
    {| hard := hard g; stock j := (stock g j / multiple j)%Z; extent := extent g |}.

  (** [x] gives [z] multiples. A multiple above 1 is only on bids of one offer. *)
  Definition in_steps (x : holding) (z : awards) :=
    (forall j, 0 < multiple j)%Z /\ forall i j k, x i j k == inject_Z (multiple j * z i j k).
  Definition divisible : list (agent Q) -> Prop :=
    every (fun _ b => multiple (item b) = 1%Z \/ exists o, offers b = [o]).

  Lemma lots_spec m l n : (0 < m)%Z -> m = 1%Z \/ (exists o, l = [o]) -> (m * n <= count snd l)%Z ->
    (n <= count snd (lots_of m l))%Z /\ worth (lots_of m l) (inject_Z n)
      == worth l (inject_Z (m * n)).
  Proof.
    intros M [->|[[p u] ->]] Most.
    - rewrite Z.mul_1_l in *. split.
      + unfold lots_of. rewrite count_map, (count_eq _ snd); auto. intro. apply Z.div_1_r.
      + clear Most. generalize (inject_Z n). induction l as [|[p u] l IH]; intro k; simpl; [easy|].
        rewrite Z.div_1_r. change (inject_Z 1) with 1.
        compare_next; rewrite lowest_terms_spec, ?IH; lra.
    - simpl in *. assert (n <= u / m)%Z by (apply Z.div_le_lower_bound; lia). split; [lia|].
      rewrite !(proj2 (Qle_bool_iff _ _)) by (rewrite <- Zle_Qle; lia).
      rewrite lowest_terms_spec, inject_Z_mult. lra.
  Qed.

  Variables (g : setting) (x : holding) (z : awards) (part : list (agent Q)).
  Hypotheses (Steps : in_steps x z) (Divisible : divisible part) (Adm : admissible g x part).

  Lemma bid_spec a b : In a part -> In b (row a) ->
    let lots := offers (bid_in_multiples b) in
    (got z (id a) b <= count snd lots)%Z
    /\ worth lots (got (rational z) (id a) b) == worth (offers b) (got x (id a) b).
  Proof.
    intros Ia Ib. destruct Steps as [Pos Same], (covered _ _ _ (proj2 Adm) a b Ia Ib) as [_ Most].
    unfold got in *. cbv zeta. rewrite Same in *. rewrite <- Zle_Qle in Most.
    apply lots_spec; auto. now apply (Divisible a).
  Qed.

  Lemma spent_in_multiples a : In a part -> spent (rational z) (in_multiples a) == spent x a.
  Proof.
    intro Ia. unfold spent. cbn [row in_multiples]. rewrite sum_map. apply sum_eq. intros b Ib.
    now apply (bid_spec a b).
  Qed.

  Lemma value_in_multiples :
    sum (earned x) part == sum (earned (rational z)) (map in_multiples part).
  Proof.
    rewrite sum_map. apply sum_eq. intros a I. unfold earned. now rewrite spent_in_multiples.
  Qed.

  Lemma over_in_multiples f :
    over f (map in_multiples part) == over (fun i b => f i (bid_in_multiples b)) part.
  Proof. unfold over. rewrite sum_map. apply sum_eq. intros. simpl. now rewrite sum_map. Qed.

  Lemma stock_spec j : load on_item (got (rational z)) (map in_multiples part) j
                       <= inject_Z (stock g j / multiple j).
  Proof.
    destruct Steps as [Pos Same]. pose proof (in_stock _ _ _ (proj2 Adm) j) as Stock.
    set (n :=
      count (fun a => count (fun b => if item b =? j then got z (id a) b else 0)%Z (row a)) part).
    assert (N :
      inject_Z n == over (fun i b => if (item b =? j)%Z then got (rational z) i b else 0) part).
    { unfold n. rewrite sum_count. apply sum_eq. intros. rewrite sum_count. apply sum_eq. intros.
      now destruct (_ =? _)%Z. }
    apply Qle_trans with (inject_Z n).
    - unfold load. rewrite N, over_in_multiples. apply over_le. intros a b _ _. unfold got. simpl.
      destruct (_ =? _)%Z; lra.
    - rewrite <- Zle_Qle. apply Z.div_le_lower_bound; auto.
      rewrite Zle_Qle, inject_Z_mult, N, <- over_scale. eapply Qle_trans, Stock. apply over_le.
      intros a b _ _. unfold got, rational. simpl. rewrite Same, inject_Z_mult.
      destruct (Z.eqb_spec (item b) j) as [->|]; lra.
  Qed.

  Lemma admissible_in_multiples :
    admissible (stock_in_multiples g) (rational z) (map in_multiples part).
  Proof.
    pose proof Steps as [Pos Same]. pose proof Adm as [Tidy Lawful].
    assert (QPos : forall j, 0 < inject_Z (multiple j)) by (intro; now rewrite <- (Zlt_Qlt 0)).
    split; [|split].
    - intros ? ? (a & <- & Ia)%in_map_iff (b & <- & Ib)%in_map_iff.
      destruct (Tidy a b Ia Ib) as [Proper Weights]. specialize (QPos (item b)). split.
      + eapply Forall_map, Forall_impl, Proper. intros o [P N].
        split; simpl; [rewrite lowest_terms_spec; nra|now apply Z.div_pos].
      + intros ? (e & <- & ?%Weights)%in_map_iff. simpl. nra.
    - intros i j k. pose proof (not_negative _ _ _ Lawful i j k) as X.
      rewrite Same, inject_Z_mult in X. specialize (QPos j). unfold rational. nra.
    - intros ? ? (a & <- & Ia)%in_map_iff (b & <- & Ib)%in_map_iff.
      destruct (covered _ _ _ Lawful a b Ia Ib) as [Least _]. specialize (Pos (item b)).
      split; [|unfold got, rational; rewrite <- Zle_Qle; now apply (bid_spec a b)].
      unfold got, rational in *. simpl. rewrite Same in Least.
      rewrite <- Zle_Qle in *. destruct Least as [Zero|]; [left|right].
      { unfold Qeq in *. simpl in *. nia. }
      apply Z.lt_succ_r, Z.div_lt_upper_bound; lia.
    - apply stock_spec.
    - intro l. eapply Qle_trans, (in_limits _ _ _ Lawful). unfold load. rewrite over_in_multiples.
      apply over_le. intros a b _ _. unfold got, rational, weight_on. simpl.
      rewrite Same, inject_Z_mult, Qmult_assoc, sum_map,
        (Qmult_comm (sum _ _) (inject_Z (multiple _))).
      apply Qle_lteq. right. apply Qmult_comp; [|easy]. rewrite <- sum_scale. apply sum_eq.
      intros e _. simpl. destruct (_ =? _)%Z; lra.
    - intros Hard ? (a & <- & Ia)%in_map_iff. rewrite spent_in_multiples by easy.
      now apply (affordable _ _ _ Lawful Hard a).
  Qed.
End Multiples.
