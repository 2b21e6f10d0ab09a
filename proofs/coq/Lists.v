(** Sorting, and tables that are quick to search. *)

From Coq Require Import Bool Lia List Permutation ZArith.
From MBA Require Import Statement.
Import ListNotations.
Local Open Scope Z_scope.

(** * Combining a list in pairs, then pairs of pairs, which keeps the operands small *)

Section Reduce.
  Context {A : Type} (op : A -> A -> A) (neutral : A).

  Fixpoint pairs (l : list A) :=
    match l with a :: b :: rest => op a b :: pairs rest | _ => l end.

  Fixpoint rounds (fuel l : list A) :=
    match fuel, l with
    | _, [a] => a
    | _ :: fuel, _ => rounds fuel (pairs l)
    | [], _ => fold_right op neutral l
    end.

  Definition reduce l := rounds l l.

  (** [R a l] says that [a] stands for all of [l]. *)
  Lemma reduce_spec (R : A -> list A -> Prop) :
    R neutral [] -> (forall a, R a [a]) ->
    (forall a b l m, R a l -> R b m -> R (op a b) (l ++ m)) -> forall l, R (reduce l) l.
  Proof.
    intros Rnil Rone Rop.
    assert (Pairs : forall l ls, Forall2 R l ls ->
                                 exists ms, Forall2 R (pairs l) ms /\ concat ms = concat ls).
    { fix IH 1. intros [|a [|b l]] ls H; [now exists ls..|].
      inversion_clear H as [|? la ? ? Ha H']. inversion_clear H' as [|? lb ? ? Hb H].
      destruct (IH _ _ H) as (ms & Hms & E). exists ((la ++ lb) :: ms). simpl.
      rewrite E, app_assoc. auto. }
    assert (Fold : forall l ls, Forall2 R l ls -> R (fold_right op neutral l) (concat ls))
      by (induction 1; simpl; auto).
    assert (Rounds : forall fuel l ls, Forall2 R l ls -> R (rounds fuel l) (concat ls)).
    { induction fuel; intros l ls H; destruct (Pairs _ _ H) as (ms & Hms & E);
        destruct H as [|? ? ? ? Ha [|]]; cbn [rounds];
        try (simpl; rewrite app_nil_r; exact Ha); try (rewrite <- E; auto; fail); auto. }
    intro l. replace l with (concat (map (fun a => [a]) l)) at 2
      by (induction l; simpl; congruence).
    apply Rounds. induction l; simpl; auto.
  Qed.
End Reduce.

(** * Sorting. No claim rests on the order, only on nothing being lost. *)

Section Sort.
  Context {A : Type} (before : A -> A -> bool).

  Fixpoint merge (l : list A) :=
    fix into (m : list A) :=
      match l, m with
      | [], _ => m
      | _, [] => l
      | a :: l', b :: m' => if before a b then a :: merge l' m else b :: into m'
      end.

  Definition sort l := reduce merge [] (map (fun a => [a]) l).

  Lemma merge_keeps l : forall m, Permutation (merge l m) (l ++ m).
  Proof.
    induction l as [|a l IH]; induction m as [|b m IHm]; simpl; rewrite ?app_nil_r; auto.
    destruct (before a b); [auto|]. apply (Permutation_cons_app (a :: l)), IHm.
  Qed.

  Lemma sort_keeps l : Permutation (sort l) l.
  Proof.
    replace l with (concat (map (fun a => [a]) l)) at 2 by (induction l; simpl; congruence).
    apply (reduce_spec merge [] (fun m ls => Permutation m (concat ls))); simpl; intros.
    - constructor.
    - now rewrite app_nil_r.
    - rewrite merge_keeps, concat_app. now apply Permutation_app.
  Qed.
End Sort.

(** * An index holds all the entries of each key. It is a tree that branches on the key's bits. *)

Inductive index (A : Type) := Tip | Fork (key : name) (entries : list A) (even odd : index A).
Arguments Tip {A}.
Arguments Fork {A}.

Local Notation halved bits := (Z.shiftr bits 1).

Section Index.
  Context {A : Type}.

  Fixpoint descend (t : index A) (key bits : Z) : list A :=
    match t with
    | Tip => []
    | Fork k entries even odd =>
      if k =? key then entries else
      let half := halved bits in
      if half + half =? bits then descend even key half else descend odd key half
    end.

  Fixpoint insert (t : index A) (key bits : Z) (a : A) : index A :=
    match t with
    | Tip => Fork key [a] Tip Tip
    | Fork k entries even odd =>
      if k =? key then Fork k (a :: entries) even odd else
      let half := halved bits in
      if half + half =? bits then Fork k entries (insert even key half a) odd
      else Fork k entries even (insert odd key half a)
    end.

  Definition entries t key := descend t key key.
  Definition add key a t := insert t key key a.
  Definition index_of (t : table A) := fold_right (fun e => add (fst e) (snd e)) Tip t.
  Definition lookup absent key t := hd absent (entries t key).
  Definition has key t := match entries t key with [] => false | _ => true end.

  Lemma entries_add key a t other :
    entries (add key a t) other = if key =? other then a :: entries t other else entries t other.
  Proof.
    unfold entries, add. destruct (Z.eqb_spec key other) as [<-|Differ].
    - generalize key at 2 4 6. induction t as [|k]; intro bits; cbn [insert descend].
      + now rewrite Z.eqb_refl.
      + destruct (k =? key) eqn:E, (halved bits + halved bits =? bits) eqn:B; cbn [descend];
          rewrite E, ?B; auto.
    - generalize key at 2. generalize other at 2 4.
      induction t as [|k]; intros others bits; cbn [insert descend].
      + destruct (Z.eqb_spec key other), (halved others + halved others =? others); easy.
      + destruct (Z.eqb_spec k key), (halved bits + halved bits =? bits); cbn [descend];
          destruct (Z.eqb_spec k other), (halved others + halved others =? others); auto;
            congruence.
  Qed.

  Lemma lookup_add absent key a t other :
    lookup absent other (add key a t) = if key =? other then a else lookup absent other t.
  Proof. unfold lookup. rewrite entries_add. now destruct (key =? other). Qed.

  Lemma entries_index t key :
    entries (index_of t) key = map snd (filter (fun e => fst e =? key) t).
  Proof.
    induction t as [|e t IH]; simpl; auto. rewrite entries_add, IH. now destruct (fst e =? key).
  Qed.

  Lemma lookup_index absent key t : lookup absent key (index_of t) = get absent key t.
  Proof. induction t as [|[k a] t IH]; simpl; auto. now rewrite lookup_add, IH. Qed.

  Lemma has_index key t : has key (index_of t) = true <-> In key (keys t).
  Proof.
    unfold has. induction t as [|e t IH]; simpl; [easy|]. rewrite entries_add.
    destruct (Z.eqb_spec (fst e) key); tauto.
  Qed.

  Lemma get_cases absent key (t : table A) :
    get absent key t = absent \/ In (key, get absent key t) t.
  Proof.
    induction t as [|[k a] t IH]; simpl; auto. destruct (Z.eqb_spec k key); subst; tauto.
  Qed.

  Lemma get_all (P : A -> Prop) absent key t :
    P absent -> (forall e, In e t -> P (snd e)) -> P (get absent key t).
  Proof. intros H All. destruct (get_cases absent key t) as [->|I]; [auto|apply (All _ I)]. Qed.
End Index.

Definition set_of (names : list name) : index unit :=
  fold_left (fun t k => if has k t then t else add k tt t) names Tip.

Lemma has_add {A} key (a : A) t other : has other (add key a t) = (key =? other) || has other t.
Proof. unfold has. rewrite entries_add. now destruct (key =? other). Qed.

Lemma has_set key names : has key (set_of names) = true -> In key names.
Proof.
  unfold set_of. induction names as [|k names IH] using rev_ind; [easy|].
  rewrite fold_left_app, in_app_iff. simpl. destruct (has k _); [tauto|].
  rewrite has_add, orb_true_iff, Z.eqb_eq. tauto.
Qed.

Fixpoint all_new (seen : index unit) (names : list name) :=
  match names with [] => true | k :: rest => negb (has k seen) && all_new (add k tt seen) rest end.
Definition distinct := all_new Tip.

Lemma distinct_spec names : distinct names = true -> NoDup names.
Proof.
  enough (H : forall seen, all_new seen names = true ->
                           NoDup names /\ forall k, In k names -> has k seen = false) by apply H.
  induction names as [|k names IH]; simpl; intros seen H; [split; [constructor|easy]|].
  apply andb_prop in H as [New%negb_true_iff [Rest Later]%IH]. split.
  - constructor; auto. intros I%Later. now rewrite has_add, Z.eqb_refl in I.
  - intros other [<-|I%Later]; auto. rewrite has_add in I. now apply orb_false_elim in I.
Qed.

(** The keys of a table, each once. *)
Definition names_in {A} (t : table A) : list name :=
  snd (fold_right (fun e '(seen, names) => if has (fst e) seen then (seen, names)
                                           else (add (fst e) tt seen, fst e :: names)) (Tip, []) t).

Lemma names_in_all {A} (t : table A) key : In key (keys t) -> In key (names_in t).
Proof.
  unfold names_in. set (step := fun _ _ => _).
  enough (In key (keys t) \/ has key (fst (fold_right step (Tip, []) t)) = true ->
          In key (snd (fold_right step (Tip, []) t))) by tauto.
  induction t as [|e t IH]; simpl; [intuition easy|].
  destruct (fold_right step _ t) as [seen names].
  simpl in *. destruct (has (fst e) seen) eqn:Has; simpl.
  - intros [[<-|]|]; auto.
  - rewrite has_add, orb_true_iff, Z.eqb_eq. tauto.
Qed.

(** * Numbered lists *)

Lemma numbered_all {A} (l : list A) : forall from, map (fun e => snd e) (numbered from l) = l.
Proof. induction l; simpl; congruence. Qed.

Lemma numbered_in {A} (l : list A) from e : In e (numbered from l) -> In (snd e) l.
Proof. intro I. rewrite <- (numbered_all l from). now apply (in_map snd). Qed.

Lemma numbered_once {A} (l : list A) : forall from, NoDup (keys (numbered from l)).
Proof.
  assert (Later : forall (m : list A) from k, In k (keys (numbered from m)) -> from <= k).
  { induction m as [|a m IH]; simpl; [easy|]. intros from k [|?%IH]; lia. }
  induction l; simpl; constructor; auto. intros ?%Later. lia.
Qed.

Lemma get_once {A} absent (t : table A) k a : NoDup (keys t) -> In (k, a) t -> get absent k t = a.
Proof.
  induction t as [|[n b] t IH]; simpl; [easy|]. intros [New Rest]%NoDup_cons_iff [[= -> ->]|I].
  - now rewrite Z.eqb_refl.
  - destruct (Z.eqb_spec n k) as [->|]; auto. now apply (in_map fst) in I.
Qed.
