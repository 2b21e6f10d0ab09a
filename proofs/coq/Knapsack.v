(** A knapsack in whole numbers, solved exactly. Only that no choice does better is proved. A result
    that was too large could make a true certificate fail, and no more. *)

From Coq Require Import Bool Lia List Permutation ZArith.
From MBA Require Import Statement Lists Sums Frontier.
Import ListNotations.
Local Open Scope Z_scope.

(** [worth], [capped] and [fits] of Statement.v, for whole numbers. *)
Fixpoint zworth (l : list (Z * Z)) (copies : Z) : Z :=
  match l with
  | [] => 0
  | (b, n) :: lower => b * Z.min n copies + zworth lower (copies - Z.min n copies)
  end.
Definition zcapped (means : option Z) w := match means with Some m => Z.min m w | None => w end.
Definition zfits (means : option Z) w := match means with Some m => w <=? m | None => true end.
Definition zproper (o : Z * Z) := 0 < fst o /\ 0 <= snd o.

Lemma zworth_grows l : Forall zproper l -> forall k m, k <= m -> zworth l k <= zworth l m.
Proof.
  induction 1 as [|[b n] l [B _] _ IH]; intros k m H; simpl in *; [easy|].
  apply Z.add_le_mono; [nia|apply IH; lia].
Qed.

Lemma zworth_zero l : Forall zproper l -> zworth l 0 = 0.
Proof.
  induction 1 as [|[b n] l [_ N] _ IH]; simpl in *; auto. rewrite Z.min_r by easy. simpl. lia.
Qed.

(** * Chains. A chain is a price and some offers, of which each can be used only if those before it
    are full. *)

Definition chain := (Z * list (Z * Z))%type.

(** Some use of the chain is worth [w] and costs [c], perhaps with copies that bring no profit. *)
Fixpoint uses (p : Z) (l : list (Z * Z)) (w c : Z) : Prop :=
  match l with
  | [] => 0 <= w <= c
  | (b, n) :: lower =>
    exists k w' c', 0 <= k <= n /\ w = k * b + w' /\ c = k * p + c'
                    /\ (0 <= w' <= c' \/ k = n /\ uses p lower w' c')
  end.

Lemma uses_loss p l w c : Forall zproper l -> 0 <= w <= c -> uses p l w c.
Proof. destruct 1 as [|[b n] l [_ N] _]; simpl in *; auto. exists 0, w, c. lia. Qed.

Fixpoint use_all (l : list chain) (w c : Z) : Prop :=
  match l with
  | [] => 0 <= w <= c
  | (p, offers) :: rest =>
    exists w' c', (0 <= p /\ Forall zproper offers /\ uses p offers w' c')
                  /\ use_all rest (w - w') (c - c')
  end.

Lemma use_all_loss l : forall w c w' c', 0 <= w' - w <= c' - c -> use_all l w c -> use_all l w' c'.
Proof.
  induction l as [|[p offers] l IH]; simpl; [lia|]. intros w c w' c' Loss (a & b & U & Rest).
  exists a, b. split; auto. eapply IH, Rest. lia.
Qed.

Lemma use_all_order l m : Permutation l m -> forall w c, use_all l w c -> use_all m w c.
Proof.
  induction 1 as [|[p o]|[p o] [q r]|]; simpl; auto.
  - intros w c (a & b & ? & ?). eauto.
  - intros w c (a & b & ? & a' & b' & ? & U). exists a', b'. split; auto. exists a, b. split; auto.
    eapply use_all_loss, U. lia.
Qed.

(** The copies from [lo] to [hi] of a bid, as far as they can bring a profit. *)
Fixpoint free (p : Z) (l : list (Z * Z)) (lo hi : Z) : list (Z * Z) :=
  match l with
  | [] => []
  | (b, n) :: lower =>
    let copies := Z.min n hi - Z.min n lo in
    let below := free p lower (lo - Z.min n lo) (hi - Z.min n hi) in
    if copies =? 0 then below else
    match below with [] => if b <=? p then [] else [(b, copies)] | _ => (b, copies) :: below end
  end.

Lemma free_proper p l : Forall zproper l -> forall lo hi, lo <= hi ->
  Forall zproper (free p l lo hi).
Proof.
  induction 1 as [|[b n] l [B N] _ IH]; intros lo hi H; simpl in *; auto.
  specialize (IH (lo - Z.min n lo) (hi - Z.min n hi) ltac:(lia)).
  assert (zproper (b, Z.min n hi - Z.min n lo)) by (split; simpl; lia).
  destruct (_ =? 0), (free _ _ _ _), (b <=? p); auto.
Qed.

Lemma free_spec p l : 0 <= p -> Forall zproper l -> forall lo k hi, 0 <= lo <= k -> k <= hi ->
  uses p (free p l lo hi) (zworth l k - zworth l lo) (p * (k - lo)).
Proof.
  intro P. induction 1 as [|[b n] l [B N] _ IH]; intros lo k hi Lo Hi; simpl in *; [nia|].
  specialize (IH (lo - Z.min n lo) (k - Z.min n k) (hi - Z.min n hi) ltac:(lia) ltac:(lia)).
  set (below := free _ _ _ _) in *. set (copies := Z.min n hi - Z.min n lo).
  destruct (Z.eqb_spec copies 0).
  { replace (Z.min n k) with (Z.min n lo) in * by lia. eapply (eq_ind _ (fun w => uses _ _ w _)).
    - replace (k - lo) with (k - Z.min n lo - (lo - Z.min n lo)) by lia. exact IH.
    - lia. }
  match goal with |- uses _ _ ?w ?c => assert (U : uses p ((b, copies) :: below) w c) end.
  { exists (Z.min n k - Z.min n lo), (zworth l (k - Z.min n k) - zworth l (lo - Z.min n lo)),
           (p * (k - Z.min n k - (lo - Z.min n lo))).
    repeat (split; [lia|]). destruct (Z_le_gt_dec k n); [left|right; split; [lia|easy]].
    replace (k - Z.min n k) with (lo - Z.min n lo) by lia. lia. }
  destruct below; auto. destruct (Z.leb_spec b p); auto.
  destruct U as (k' & w' & c' & U). simpl in *. nia.
Qed.

(** Under an ordinary budget, skipping a higher offer never helps, so each offer can stand alone. *)
Definition unchained (l : list chain) : list chain :=
  flat_map (fun ch => map (fun o => (fst ch, [o])) (snd ch)) l.

Lemma unchained_spec l : forall w c, use_all l w c -> use_all (unchained l) w c.
Proof.
  induction l as [|[p l] rest IH]; simpl; auto. intros w c (u & v & (P & Proper & U) & Rest%IH).
  clear IH. revert w c u v U Rest.
  induction Proper as [|[b n] l O Proper IH]; intros w c u v U Rest; simpl in U.
  { eapply use_all_loss, Rest. lia. }
  destruct U as (k & u' & v' & K & -> & -> & U). exists (k * b), (k * p). split.
  - repeat split; auto. exists k, 0, 0. lia.
  - apply (IH _ _ u' v'); [destruct U as [|[]]; auto using uses_loss|].
    eapply use_all_loss, Rest. lia.
Qed.

(** * The knapsack *)

Definition widen_by (ch : chain) (o : outlook) :=
  fold_right (fun '(b, n) => widen b (fst ch) n) o (snd ch).

Lemma widen_by_spec p l o w c : 0 <= p -> Forall zproper l -> foresees o w c ->
  forall u v, uses p l u v -> foresees (widen_by (p, l) o) (u + w) (v + c).
Proof.
  intros P Proper Sees. induction Proper as [|[b n] l [B N] Proper IH]; intros u v U.
  { now apply foresees_loss. }
  destruct U as (k & u' & v' & K & -> & -> & U). rewrite <- !Z.add_assoc.
  apply foresees_widen; auto. apply IH. destruct U as [|[]]; auto using uses_loss.
Qed.

Lemma whole_outlook l : forall w c, use_all l w c -> foresees (fold_right widen_by nothing l) w c.
Proof.
  induction l as [|[p l] rest IH]; simpl; intros w c U; [unfold foresees; simpl; lia|].
  destruct U as (u & v & (P & Proper & U) & Rest%IH).
  rewrite <- (Zplus_minus u w), <- (Zplus_minus v c). now apply widen_by_spec.
Qed.

Section Knapsack.
  Variables (hard : bool) (max_states : Z).

  Fixpoint offer_chain (p : Z) (l : list (Z * Z)) (o : outlook) (f : frontier) : option frontier :=
    match l with
    | [] => Some f
    | [(b, n)] => up_to hard max_states b p n o f
    | (b, n) :: lower =>
      match up_to hard max_states b p n o f,
        offer_chain p lower o (take hard (n * b) (n * p) f) with
      | Some partly, Some fully => Some (union partly fully)
      | _, _ => None
      end
    end.

  (** The last chain of the list is offered first. [o] is the outlook after the whole list. *)
  Fixpoint offer_all (l : list chain) (o : outlook) (start : frontier) : option frontier :=
    match l with
    | [] => Some start
    | ch :: earlier =>
      match offer_all earlier (widen_by ch o) start with
      | Some f => offer_chain (fst ch) (snd ch) o f
      | None => None
      end
    end.

  Definition top (ch : chain) := match snd ch with (b, _) :: _ => b | [] => 1 end.

  (** By falling price per worth, and then by falling worth. *)
  Definition worse (ch ch' : chain) :=
    match fst ch' * top ch ?= fst ch * top ch' with
    | Lt => true
    | Eq => top ch' <=? top ch
    | Gt => false
    end.

  Definition knapsack (room : Z) (l : list chain) : option Z :=
    let start := {| best := 0; states := [{| room := room; profit := 0 |}] |} in
    option_map most (offer_all (sort worse (if hard then l else unchained l)) nothing start).

  Lemma offer_chain_spec goal p l o w c : 0 <= p -> Forall zproper l -> foresees o w c ->
    forall f g u v, offer_chain p l o f = Some g -> uses p l u v ->
    reaches hard goal f (u + w) (v + c) -> reaches hard goal g w c.
  Proof.
    intros P Proper Sees. induction Proper as [|[b n] l [B N] Proper IH]; intros f g u v E U R.
    { injection E as <-. eapply reaches_loss; eauto. }
    destruct U as (k & u' & v' & K & -> & -> & U).
    assert (Partly : forall g, up_to hard max_states b p n o f = Some g -> 0 <= u' <= v' ->
                               reaches hard goal g w c).
    { intros h H Loss. apply (up_to_spec _ _ _ _ _ _ _ _ _ k _ _ H); auto.
      apply (reaches_loss _ _ _ _ _ _ _ Loss).
      now rewrite !Z.add_assoc, (Z.add_comm u'), (Z.add_comm v'). }
    cbn [offer_chain] in E. destruct l as [|lower l]; [apply Partly; simpl in U; tauto|].
    destruct (up_to _ _ _ _ _ _); [|easy]. destruct (offer_chain _ _ _ _) eqn:Fully; [|easy].
    injection E as <-. apply union_spec. destruct U as [|[-> U]]; [left; auto|right].
    apply (IH _ _ _ _ Fully U), take_spec; [|now rewrite !Z.add_assoc].
    apply (widen_by_spec _ _ _ _ _ P Proper Sees _ _ U).
  Qed.

  Lemma offer_all_spec goal start l : forall o g u v w c,
    offer_all l o start = Some g -> use_all l u v -> foresees o w c ->
    reaches hard goal start (u + w) (v + c) -> reaches hard goal g w c.
  Proof.
    induction l as [|[p l] earlier IH]; simpl; intros o g u v w c E U Sees R.
    { injection E as <-. eapply reaches_loss; eauto. }
    destruct (offer_all _ _ _) as [f|] eqn:Earlier; [|easy].
    destruct U as (u' & v' & (P & Proper & U) & Rest).
    apply (offer_chain_spec _ _ _ _ _ _ P Proper Sees _ _ _ _ E U), (IH _ _ _ _ _ _ Earlier Rest).
    - now apply widen_by_spec.
    - now rewrite !Z.add_assoc, !Z.sub_add.
  Qed.

  Lemma knapsack_spec room l result w c : knapsack room l = Some result -> use_all l w c ->
    (hard = true -> w <= room) -> Z.min room w - c <= result.
  Proof.
    unfold knapsack. destruct (offer_all _ _ _) as [f|] eqn:E; intros [= <-] U Fits.
    apply (most_spec hard), (offer_all_spec _ _ _ _ _ w c _ _ E).
    - eapply use_all_order; [symmetry; apply sort_keeps|]. destruct hard; auto using unchained_spec.
    - unfold foresees. simpl. lia.
    - right. constructor. rewrite !Z.add_0_r. split; simpl; [auto|lia].
  Qed.
End Knapsack.
