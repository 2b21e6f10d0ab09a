(** What the checker proves. This file rests on Coq's standard library alone, and says nothing of
    how a certificate is checked. [Z] is the integers and [Q] the rationals. *)

From Coq Require Import Bool List Mergesort Orders QArith Qminmax.
Import ListNotations.

(** * Tables and sums. Each name in the file has a number of its own. *)

Notation name := Z.
Definition table (A : Type) := list (name * A).
Definition keys {A} (t : table A) : list name := map fst t.

Fixpoint get {A} (absent : A) (key : name) (t : table A) : A :=
  match t with
  | [] => absent
  | (k, entry) :: rest => if (k =? key)%Z then entry else get absent key rest
  end.

Definition sum {A} (f : A -> Q) (l : list A) : Q := fold_right (fun a s => f a + s) 0 l.
Definition count {A} (f : A -> Z) (l : list A) : Z := fold_right (fun a s => f a + s)%Z 0%Z l.

(** * A sale, as the file states it. [None] is no limit, or no budget. A plain bid is one offer
    without a limit. *)

Record offer := { price : Q; limit : option Z }.
Record sale := {
  budgets : table (option Q);
  bids : table (table (list offer));
  supply : table Z;
  reserves : table Q;
  hard_budgets : bool }.

Definition agents s := keys (budgets s).
Definition items s :=
  flat_map (fun row => keys (snd row)) (bids s) ++ keys (supply s) ++ keys (reserves s).
Definition budget_of s i := get None i (budgets s).
Definition bids_of s i := get [] i (bids s).
Definition supply_of s j := get 1%Z j (supply s).

(** Every bidder is an agent, and the sums below count no agent and no bid twice. *)
Definition well_formed s :=
  incl (keys (bids s)) (agents s) /\ NoDup (agents s) /\ forall i, NoDup (keys (bids_of s i)).

(** * Terms. An offer of no money or for no copies is no offer. A bid is plain if its offers, if it
    has any, are at the price of one that has no limit. *)

Definition positive (q : Q) := negb (Qle_bool q 0).
Definition unlimited {A} (most : option A) := match most with None => true | _ => false end.
Definition real o := positive (price o) && match limit o with Some n => 0 <? n | None => true end%Z.
Definition plain (bid : list offer) :=
  match find (fun o => real o && unlimited (limit o)) bid with
  | Some first => forallb (fun o => Qeq_bool (price o) (price first)) (filter real bid)
  | None => negb (existsb real bid)
  end.
Definition has_terms s :=
  hard_budgets s
  || existsb (fun b => unlimited (snd b)) (budgets s)
  || existsb (fun r => positive (snd r)) (reserves s)
  || existsb (fun row => existsb (fun bid => negb (plain (snd bid))) (snd row)) (bids s).

(** * The live offers of a bid, as (capped price, copies), from the highest down. An offer without a
    limit is for the whole supply. *)

Definition capped budget q := match budget with Some b => Qmin b q | None => q end.
Definition fits budget q := match budget with Some b => Qle_bool q b | None => true end.

Module Dearer <: TotalLeBool.
  Definition t := (Q * Z)%type.
  Definition leb (a b : t) := Qle_bool (fst b) (fst a).
  Lemma leb_total a b : leb a b = true \/ leb b a = true.
  Proof. unfold leb. rewrite !Qle_bool_iff. edestruct Qlt_le_dec; eauto using Qlt_le_weak. Qed.
End Dearer.
Module ByPrice := Sort Dearer.

Definition live (hard : bool) budget (reserve : Q) (stock : Z) (bid : list offer) : list (Q * Z) :=
  let pays o := capped budget (price o) in
  let copies o := match limit o with Some n => n | None => stock end in
  let is_live o := real o && positive (pays o) && Qle_bool reserve (pays o)
                   && (if hard then fits budget (price o) else true) in
  ByPrice.sort (map (fun o => (pays o, copies o)) (filter is_live bid)).

Definition offers_of s i j :=
  live (hard_budgets s) (budget_of s i) (get 0 j (reserves s)) (supply_of s j)
       (get [] j (bids_of s i)).

(** * An allocation [x] gives agent [i] [x i j] copies of item [j], for its highest offers *)

Definition allocation := name -> name -> Q.
Definition listed (t : table (table Q)) : allocation := fun i j => get 0 j (get [] i t).

Fixpoint worth (offers : list (Q * Z)) (copies : Q) : Q :=
  match offers with
  | [] => 0
  | (p, n) :: lower => if Qle_bool copies (inject_Z n) then p * copies
                       else p * inject_Z n + worth lower (copies - inject_Z n)
  end.

Definition won s (x : allocation) i :=
  sum (fun j => worth (offers_of s i j) (x i j)) (keys (bids_of s i)).
Definition value s x := sum (fun i => capped (budget_of s i) (won s x i)) (agents s).

Definition whole (x : allocation) := forall i j, exists n : Z, x i j == inject_Z n.
Definition in_supply s (x : allocation) :=
  (forall i j, x i j == 0 \/ 0 <= x i j /\ In i (agents s) /\ In j (items s))
  /\ forall j, sum (fun i => x i j) (agents s) <= inject_Z (supply_of s j).
Definition in_offers s x := forall i j, x i j <= inject_Z (count snd (offers_of s i j)).
Definition in_budgets s x := forall i, In i (agents s) -> fits (budget_of s i) (won s x i) = true.

Definition feasible s x :=
  whole x /\ in_supply s x
  /\ (has_terms s = true -> in_offers s x) /\ (hard_budgets s = true -> in_budgets s x).

(** The LP may split copies, and always keeps to the budgets. *)
Definition lp_feasible s x := in_supply s x /\ in_offers s x /\ in_budgets s x.

(** * The theorem. An audit claims no guarantee. *)

Record claims := { claimed_value : Q; bound : Q; lp_bound : Q; guarantee : option Q }.

Definition true_claims s (x : allocation) (c : claims) : Prop :=
  well_formed s
  /\ feasible s x
  /\ value s x == claimed_value c
  /\ (forall y, feasible s y -> value s y <= bound c)
  /\ (forall y, lp_feasible s y -> value s y <= lp_bound c)
  /\ (exists y, lp_feasible s y /\ value s y == lp_bound c)
  /\ claimed_value c <= bound c <= lp_bound c
  /\ (forall g, guarantee c = Some g -> g * lp_bound c <= claimed_value c).

Inductive verdict (fault : Type) := Verified | Refused (why : fault).
Arguments Verified {fault}.
Arguments Refused {fault}.

(** Whatever else the certificate holds, as [evidence], what is verified is true.
    Check.v proves [sound check], and Extract.v makes the program of that very [check]. *)
Definition sound {evidence fault}
    (check : sale -> table (table Q) -> claims -> evidence -> verdict fault) : Prop :=
  forall s given c e, check s given c e = Verified -> true_claims s (listed given) c.
