(** Which limits cover an offer. A sale may have a limit for each agent or each bid, so they are
    found through indexes. A limit's number is its place in the sale's list. *)

From Coq Require Import Bool List Lqa QArith.
From MBA Require Import Statement Lists Sums Market.
Import ListNotations.

Definition listed_in (names : option (list name)) := match names with Some l => l | None => [] end.
Definition names_once (l : limit) :=
  distinct (listed_in (on_agents l)) && distinct (listed_in (on_items l)).

Definition no_limit :=
  {| on_agents := Some []; on_items := None; on_amount := false; at_most := 0 |}.
Definition limit_at (all : list limit) (n : Z) := get no_limit n (numbered 0 all).

Record filed := { limit_number : Z; rule : limit; item_set : index unit }.
Record directory := { by_agent : index filed; by_item : index filed; general : list filed }.

Definition file_under (names : limit -> list name) (all : list filed) :=
  index_of (flat_map (fun f => map (fun n => (n, f)) (names (rule f))) all).

Definition file (e : Z * limit) :=
  {| limit_number := fst e; rule := snd e;
     item_set := index_of (map (fun j => (j, tt)) (listed_in (on_items (snd e)))) |}.

Definition directory_of (limits : list limit) :=
  let all := map file (numbered 0 limits) in
  {| by_agent := file_under (fun l => listed_in (on_agents l)) all;
     by_item := file_under (fun l => if on_agents l then [] else listed_in (on_items l)) all;
     general :=
       filter (fun f => unlimited (on_agents (rule f)) && unlimited (on_items (rule f))) all |}.

(** What a copy of item [j] at [price] counts toward each limit on agent [i]. *)
Definition weights_of (d : directory) (i j : name) (price : Q) : table Q :=
  let on_it f := unlimited (on_items (rule f)) || has j (item_set f) in
  map (fun f => (limit_number f, if on_amount (rule f) then price else 1))
      (filter on_it (entries (by_agent d) i) ++ entries (by_item d) j ++ general d).

Lemma among_spec names n : among (Some names) n = true <-> In n names.
Proof.
  simpl. rewrite existsb_exists. split; [now intros (? & ? & ->%Z.eqb_eq)|].
  exists n. auto using Z.eqb_refl.
Qed.

Lemma file_under_spec names all (weight : filed -> Q) n :
  (forall f, In f all -> NoDup (names (rule f))) ->
  sum weight (entries (file_under names all) n)
  == sum (fun f => if among (Some (names (rule f))) n then weight f else 0) all.
Proof.
  intro Once. unfold file_under. rewrite entries_index, sum_map, sum_filter, sum_flat_map.
  apply sum_eq. intros f I. rewrite sum_map. cbn [fst snd].
  induction (Once f I) as [|k l New _ IH]; [easy|]. cbn [sum fold_right]. unfold sum in IH.
  rewrite IH. rewrite <- among_spec in New. simpl in *. rewrite (Z.eqb_sym k).
  destruct (Z.eqb_spec n k) as [->|]; destruct (existsb _ l); simpl; easy || lra.
Qed.

Lemma sum_at {A} (f : A -> Q) absent (t : table A) n : NoDup (keys t) -> f absent == 0 ->
  sum (fun e => if (fst e =? n)%Z then f (snd e) else 0) t == f (get absent n t).
Proof.
  intros Once Absent. induction t as [|[k a] t IH]; simpl; [easy|].
  apply NoDup_cons_iff in Once as [New Rest].
  destruct (Z.eqb_spec k n) as [->|]; [|rewrite IH by easy; lra].
  rewrite sum_zero; [lra|]. intros e I%(in_map fst). destruct (Z.eqb_spec (fst e) n); now subst.
Qed.

Theorem weights_of_spec s o n : forallb names_once (limits s) = true ->
  weight_on n (weights_of (directory_of (limits s)) (bidder o) (lot o) (pays s o))
  == toward s (limit_at (limits s) n) o.
Proof.
  intro Names. unfold limit_at.
  rewrite <- (sum_at (fun l => toward s l o)) by (apply numbered_once || easy).
  assert (Once : forall f, In f (map file (numbered 0 (limits s))) ->
            NoDup (listed_in (on_agents (rule f))) /\ NoDup (listed_in (on_items (rule f)))).
  { intros ? (e & <- & I%numbered_in)%in_map_iff. rewrite forallb_forall in Names.
    apply Names, andb_prop in I as [?%distinct_spec ?%distinct_spec]. auto. }
  unfold weight_on, weights_of. cbn [directory_of by_agent by_item general].
  rewrite sum_map, !sum_app, !sum_filter, !file_under_spec.
  2: { intros f []%Once. destruct (on_agents _); auto using NoDup_nil. }
  2: apply Once.
  rewrite <- !sum_plus, sum_map. apply sum_eq. intros [k l] _. unfold toward.
  cbn [file rule fst snd].
  assert (Has : has (lot o) (item_set (file (k, l))) =
          among (Some (listed_in (on_items l))) (lot o)).
  { apply eq_true_iff_eq. cbn [file item_set snd]. rewrite has_index, among_spec. unfold keys.
    now rewrite map_map, map_id. }
  rewrite Has. clear. destruct (on_agents l), (on_items l); simpl;
    repeat destruct (existsb _ _); destruct (k =? n)%Z; simpl; lra.
Qed.

Lemma limit_at_all all (P : limit -> Prop) : P no_limit ->
  (forall l, In l all -> P l) <-> forall n, P (limit_at all n).
Proof.
  intro None. split; intro H.
  - intro n. apply (get_all P); auto. intros e I%numbered_in. auto.
  - intros l I. rewrite <- (numbered_all all 0) in I. apply in_map_iff in I as ([n ?] & <- & I).
    specialize (H n). unfold limit_at in H.
    now rewrite (get_once _ _ _ _ (numbered_once _ _) I) in H.
Qed.
