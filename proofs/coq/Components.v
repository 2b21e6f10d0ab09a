(** The agents in groups that bids link. Only that each agent is in one group is proved. Every group
    is bounded as if it had the whole supply, so a wrong grouping could only loosen the bound. *)

From Coq Require Import List Permutation QArith.
From MBA Require Import Statement Lists Market.
Import ListNotations.

(** A search through the bids. [todo] has agents with the label that they get if they have none. *)
Fixpoint spread {F} (fuel : list F) (bidders : index (agent Q)) (todo : list (name * agent Q))
    (labels : index name) (seen : index unit) : index name :=
  match fuel, todo with
  | _ :: fuel, (label, a) :: todo =>
    if has (id a) labels then spread fuel bidders todo labels seen else
    let fresh := filter (fun j => negb (has j seen)) (map item (row a)) in
    let rivals := flat_map (fun j => map (pair label) (entries bidders j)) fresh in
    spread fuel bidders (rivals ++ todo) (add (id a) label labels)
           (fold_left (fun seen j => add j tt seen) fresh seen)
  | _, _ => labels
  end.

(** Each agent's label, which is the first agent of its component. *)
Definition labels_of (all : list (agent Q)) : index name :=
  let starts := map (fun a => (id a, a)) all in
  let links := flat_map (fun a => map (fun b => (item b, a)) (row a)) all in
  spread (starts ++ links) (index_of links) starts Tip Tip.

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

Definition components (labels : index name) (all : list (agent Q)) : table (list (agent Q)) :=
  runs (sort (fun a b => fst a <=? fst b)%Z (map (fun a => (lookup (id a) (id a) labels, a)) all)).

Lemma components_keep labels all : Permutation (concat (map snd (components labels all))) all.
Proof.
  assert (Runs : forall l : table (agent Q), concat (map snd (runs l)) = map snd l).
  { induction l as [|[label a] l IH]; simpl; auto. rewrite <- IH.
    destruct (runs l) as [|[next run] others]; auto. now destruct (label =? next)%Z. }
  unfold components. now rewrite Runs, sort_keeps, map_map, map_id.
Qed.
