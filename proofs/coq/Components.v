(** The agents in groups that items and limits link. Only that each agent is in one group is proved.
    Every group is bounded as if it had the whole supply and all of each limit, so a wrong grouping
    could only loosen the bound. *)

From Coq Require Import List Permutation QArith.
From MBA Require Import Statement Lists Market.
Import ListNotations.

(** Items get the even numbers, and limits the odd ones. *)
Definition links (a : agent Q) : list Z :=
  let of_bid b := ((2 * item b, tt) :: map (fun e => (2 * fst e + 1, tt)) (weights b))%Z in
  names_in (flat_map of_bid (row a)).

(** A search along the links. [todo] has numbered agents, with the label that they get if they have
    none. *)
Fixpoint spread {F} (fuel : list F) (users : index (Z * list Z)) (todo : table (Z * list Z))
    (labels : index Z) (seen : index unit) : index Z :=
  match fuel, todo with
  | _ :: fuel, (label, (n, own)) :: todo =>
    if has n labels then spread fuel users todo labels seen else
    let fresh := filter (fun r => negb (has r seen)) own in
    let rivals := flat_map (fun r => map (pair label) (entries users r)) fresh in
    spread fuel users (rivals ++ todo) (add n label labels)
           (fold_left (fun seen r => add r tt seen) fresh seen)
  | _, _ => labels
  end.

(** The label of each agent's number, which is the first number of its component. *)
Definition labels_of (all : list (agent Q)) : index Z :=
  let linked := numbered 0 (map links all) in
  let starts := map (fun a => (fst a, a)) linked in
  let users := flat_map (fun a => map (fun r => (r, a)) (snd a)) linked in
  spread (starts ++ users) (index_of users) starts Tip Tip.

Fixpoint runs {A} (l : table A) : table (list A) :=
  match l with
  | [] => []
  | (label, a) :: rest =>
    match runs rest with
    | ((next, run) :: others) as all =>
      if (label =? next)%Z then (label, a :: run) :: others else (label, [a]) :: all
    | [] => [(label, [a])]
    end
  end.

Definition components (all : list (agent Q)) : table (list (agent Q)) :=
  let labels := labels_of all in
  runs (sort (fun a b => fst a <=? fst b)%Z
             (map (fun a => (lookup (fst a) (fst a) labels, snd a)) (numbered 0 all))).

Lemma components_keep all : Permutation (concat (map snd (components all))) all.
Proof.
  assert (Runs : forall l : table (agent Q), concat (map snd (runs l)) = map snd l).
  { induction l as [|[label a] l IH]; simpl; auto. rewrite <- IH.
    destruct (runs l) as [|[next run] others]; auto. now destruct (label =? next)%Z. }
  unfold components. rewrite Runs, sort_keeps, map_map. simpl. now rewrite (numbered_all all 0).
Qed.
