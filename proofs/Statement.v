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

Fixpoint numbered {A} (from : Z) (l : list A) : table A :=
  match l with [] => [] | a :: rest => (from, a) :: numbered (from + 1) rest end.

(** * A sale, as the file states it. [None] is no quantity, no budget, or all agents or items. A
    plain bid is one offer without a quantity. Only version 3 has minimums, multiples and limits. *)

Record offer := { price : Q; quantity : option Z; minimum : Z }.
Record limit := { on_agents : option (list name); on_items : option (list name);
                  on_amount : bool; at_most : Q }.
Record sale := {
  budgets : table (option Q);
  bids : table (table (list offer));
  supply : table Z;
  reserves : table Q;
  hard_budgets : bool;
  multiples : table Z;
  limits : list limit }.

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
    has any, are at the price of one that has no quantity. *)

Definition positive (q : Q) := negb (Qle_bool q 0).
Definition unlimited {A} (most : option A) := match most with None => true | _ => false end.
Definition asked (stock : Z) o := match quantity o with Some n => n | None => stock end.
Definition real o := positive (price o) && (0 <? asked 1 o)%Z.
Definition plain (bid : list offer) :=
  match find (fun o => real o && unlimited (quantity o)) bid with
  | Some first => forallb (fun o => Qeq_bool (price o) (price first)) (filter real bid)
  | None => negb (existsb real bid)
  end.
Definition has_terms s :=
  hard_budgets s
  || existsb (fun b => unlimited (snd b)) (budgets s)
  || existsb (fun r => positive (snd r)) (reserves s)
  || existsb (fun row => existsb (fun bid => negb (plain (snd bid))) (snd row)) (bids s).

(** * The live offers of a bid, as (capped price, copies), from the highest down. An offer without a
    quantity is for the whole supply. *)

Definition capped budget q := match budget with Some b => Qmin b q | None => q end.
Definition fits budget q := match budget with Some b => Qle_bool q b | None => true end.

Module Dearer <: TotalLeBool.
  Definition t := (Q * Z)%type.
  Definition leb (a b : t) := Qle_bool (fst b) (fst a).
  Lemma leb_total a b : leb a b = true \/ leb b a = true.
  Proof. unfold leb. rewrite !Qle_bool_iff. edestruct Qlt_le_dec; eauto using Qlt_le_weak. Qed.
End Dearer.
Module ByPrice := Sort Dearer.

Definition allowed (hard : bool) budget (reserve : Q) o :=
  Qle_bool reserve (capped budget (price o)) && (if hard then fits budget (price o) else true).

Definition live hard budget reserve stock (bid : list offer) : list (Q * Z) :=
  let pays o := capped budget (price o) in
  let is_live o := real o && positive (pays o) && allowed hard budget reserve o in
  ByPrice.sort (map (fun o => (pays o, asked stock o)) (filter is_live bid)).

Definition offers_of s i j :=
  live (hard_budgets s) (budget_of s i) (get 0 j (reserves s)) (supply_of s j)
       (get [] j (bids_of s i)).

(** * Without rules, an allocation [x] gives agent [i] [x i j] copies of item [j], for its highest
    offers *)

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

(** The LP may split copies, always keeps to the budgets, and knows no rules. *)
Definition lp_feasible s x := in_supply s x /\ in_offers s x /\ in_budgets s x.

(** * With rules, each offer stands alone. Offer number [k] of agent [i] on item [j] is awarded
    [y i j k] copies. *)

Definition awards := name -> name -> Z -> Z.
Definition by_offer (t : table (table (list Z))) : awards :=
  fun i j k => get 0%Z k (numbered 0 (get [] j (get [] i t))).
Definition one_count_each s (t : table (table (list Z))) := forall i j,
  get [] j (get [] i t) = [] \/ length (get [] j (get [] i t)) = length (get [] j (bids_of s i)).

Record placed := { bidder : name; lot : name; number : Z; terms : offer }.
Definition placed_in i (row : table (list offer)) : list placed :=
  flat_map (fun '(j, bid) => map (fun '(k, o) => Build_placed i j k o) (numbered 0 bid)) row.
Definition offers_by s i := placed_in i (bids_of s i).
Definition all_offers s := flat_map (offers_by s) (agents s).

Definition award (y : awards) o := y (bidder o) (lot o) (number o).
Definition weighed y (per_copy : placed -> Q) := sum (fun o => per_copy o * inject_Z (award y o)).
Definition pays s o := capped (budget_of s (bidder o)) (price (terms o)).
Definition bids_won s y i := weighed y (pays s) (offers_by s i).
Definition revenue s y := sum (fun i => capped (budget_of s i) (bids_won s y i)) (agents s).

Definition among (names : option (list name)) n :=
  match names with Some these => existsb (Z.eqb n) these | None => true end.
Definition toward s (l : limit) o : Q :=
  if among (on_agents l) (bidder o) && among (on_items l) (lot o)
  then if on_amount l then pays s o else 1 else 0.

Definition may_win s o (copies : Z) :=
  allowed (hard_budgets s) (budget_of s (bidder o)) (get 0 (lot o) (reserves s)) (terms o) = true
  /\ (minimum (terms o) <= copies <= asked (supply_of s (lot o)) (terms o))%Z.

Definition keeps_rules s (y : awards) :=
  (forall i j k, 0 <= y i j k /\ (get 1 j (multiples s) | y i j k))%Z
  /\ (forall o, In o (all_offers s) -> award y o = 0%Z \/ may_win s o (award y o))
  /\ (forall j, weighed y (fun o => if (lot o =? j)%Z then 1 else 0) (all_offers s)
                <= inject_Z (supply_of s j))
  /\ (forall l, In l (limits s) -> weighed y (toward s l) (all_offers s) <= at_most l)
  /\ (hard_budgets s = true ->
      forall i, In i (agents s) -> fits (budget_of s i) (bids_won s y i) = true).

(** * The theorem. Versions 1 and 2 give [Totals], and version 3 gives copies [ByOffer]. Only a
    solve without rules claims a guarantee. Nothing here is about priority, ties or proceeds. *)

Inductive given := Totals (t : table (table Q)) | ByOffer (t : table (table (list Z))).
Record claims := { claimed_value : Q; bound : Q; lp_bound : Q; guarantee : option Q }.

Definition true_claims s (allocated : given) (c : claims) : Prop :=
  well_formed s
  /\ match allocated with
     | Totals t => feasible s (listed t) /\ value s (listed t) == claimed_value c
                   /\ forall x, feasible s x -> value s x <= bound c
     | ByOffer t => one_count_each s t
                    /\ keeps_rules s (by_offer t) /\ revenue s (by_offer t) == claimed_value c
                    /\ forall y, keeps_rules s y -> revenue s y <= bound c
     end
  /\ (forall x, lp_feasible s x -> value s x <= lp_bound c)
  /\ (exists x, lp_feasible s x /\ value s x == lp_bound c)
  /\ claimed_value c <= bound c <= lp_bound c
  /\ (forall g, guarantee c = Some g -> g * lp_bound c <= claimed_value c).

Inductive verdict (fault : Type) := Verified | Refused (why : fault).
Arguments Verified {fault}.
Arguments Refused {fault}.

(** Whatever else the certificate holds, as [evidence], what is verified is true.
    Check.v proves [sound check], and Extract.v makes the program of that very [check]. *)
Definition sound {evidence fault} (check : sale -> given -> claims -> evidence -> verdict fault) :=
  forall s allocated c e, check s allocated c e = Verified -> true_claims s allocated c.
